#include "jobs/inspect.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/shared/command.h"
#include "io/base/strings.h"

namespace boresight::cli {
namespace {

void print_topics(const std::vector<io::TopicCount>& topics, Console& console) {
  if (topics.empty()) return;
  std::size_t width = 0;
  for (const io::TopicCount& topic : topics) width = std::max(width, topic.name.size());
  width = std::clamp<std::size_t>(width, 5, 60);
  console.print(fmt::format("{:<{}}  {:>8}  {}", "Topic", width, "Messages", "Type"));
  for (const io::TopicCount& topic : topics) {
    console.print(fmt::format("{:<{}}  {:>8}  {}", io::printable(topic.name), width, topic.messages,
                              io::printable(topic.type)));
  }
}

std::string timing_text(const jobs::InspectedStream& stream) {
  const calib::StreamTiming& timing = stream.timing;
  if (!stream.first) return "  no stamps";
  if (timing.count < 2) return fmt::format("  stamp {}", *stream.first);
  std::string text = fmt::format("  {:.3f} s from stamp {}\n  {:.3f} Hz", timing.duration,
                                 *stream.first, timing.rate_hz);
  if (timing.pattern == calib::StreamTiming::Pattern::kIrregular) text += " on average";
  if (timing.pattern == calib::StreamTiming::Pattern::kBursts) {
    text += fmt::format(" in bursts of {:.1f}", timing.burst_size);
  }
  text += fmt::format(", jitter {:.3f} ms, ", 1e3 * timing.jitter);
  if (timing.gaps.empty()) return text + "no gaps";
  const calib::Gap longest = std::ranges::max(timing.gaps, {}, &calib::Gap::seconds);
  return text + fmt::format("{} with {} missing; the longest is {:.3f} s, at {:.3f} s",
                            io::count_of(timing.gaps.size(), "gap"), timing.missing(),
                            longest.seconds, to_seconds(longest.start - *stream.first));
}

void print_streams(const jobs::Inspection& inspection, Console& console) {
  bool is_first = inspection.topics.empty();
  const auto print_head = [&](const jobs::InspectedStream& stream, const std::string& content) {
    console.print(fmt::format("{}{}: {}\n  {}", is_first ? "" : "\n", stream.name,
                              io::printable(stream.origin), content));
    console.print(timing_text(stream));
    is_first = false;
  };
  const auto print_lag = [&](const calib::Asynchrony& lag, const std::string& other) {
    console.print(fmt::format("  stamps against {}: {:+.3f} ms, give or take {:.3f} ({})", other,
                              1e3 * lag.offset, 1e3 * lag.spread,
                              lag.is_locked ? "in step" : "not in step"));
  };
  for (const jobs::InspectedCamera& camera : inspection.cameras) {
    print_head(camera, fmt::format("{} of {} x {}, as {}", io::count_of(camera.count, "frame"),
                                   camera.size.width, camera.size.height, camera.content));
    if (camera.to_first_camera) print_lag(*camera.to_first_camera, inspection.cameras.front().name);
    if (camera.to_imu) print_lag(*camera.to_imu, inspection.imus.front().name);
  }
  for (const jobs::InspectedImu& imu : inspection.imus) {
    const bool is_raw = imu.units.is_raw();
    const std::string units = is_raw ? "raw counts" : imu.units.gyro + " and " + imu.units.accel;
    print_head(imu, fmt::format("{} in {}, stamped in {}", io::count_of(imu.count, "sample"), units,
                                imu.units.stamp));
    if (is_raw) continue;
    console.print(fmt::format("  first sample {:.6g} rad/s, {:.6g} m/s^2",
                              fmt::join(imu.first_sample.gyro, " "),
                              fmt::join(imu.first_sample.accel, " ")));
    console.print(fmt::format("  median specific force {:.2f} m/s^2, peak rate {:.2f} rad/s",
                              imu.statistics.median_force, imu.statistics.max_rate));
  }
  if (inspection.true_poses > 0) {
    console.print("\nGround truth: " + io::count_of(inspection.true_poses, "pose"));
  }
}

Run declare_inspect(Options& options) {
  auto& job = options.variable<jobs::InspectJob>();
  options.recording(job.inputs, job.selection);
  options.output(job.output).is_required = false;

  return [&](Console& console) {
    const jobs::InspectResult result = jobs::run_inspect(job, console.progress());
    print_topics(result.inspection.topics, console);
    print_streams(result.inspection, console);
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kInspectCommand{
    "inspect", "Show a recording's streams, rates, gaps, jitter and units",
    "Examples:\n"
    "  See what a bag holds, and which streams would be calibrated:\n"
    "    boresight inspect recording.bag\n"
    "  See the IMU and the settings in a camera's own file:\n"
    "    boresight inspect GX010001.MP4\n"
    "  Check a video against its stamps and an IMU log:\n"
    "    boresight inspect left.mp4 --stamps left.txt --imu-data imu.csv",
    declare_inspect};

}  // namespace boresight::cli
