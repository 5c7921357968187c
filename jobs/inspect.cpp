#include "jobs/inspect.h"

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "core/catalogue/recordings.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/imu_log.h"
#include "jobs/steps/report_inputs.h"

namespace boresight::jobs {
namespace {

/// Among fewer, one or two chance repeats would pass the limit.
constexpr std::size_t kMinSamplesForDuplicates = 20;

std::string content_of_camera(const io::CameraStream& camera) {
  if (!camera.has_images()) return camera.views.empty() ? "feature tracks" : "corners";
  const cv::Mat image = io::ImageCursor(camera).read(camera.stamps.size() / 2);
  return image.empty() ? "images" : fmt::format("{}-bit images", 8 * image.elemSize());
}

Findings diagnose_imu_values(const InspectedImu& imu) {
  Findings findings;
  if (!imu.units.is_raw() && rules::kLowSpecificForce.if_below(imu.statistics.median_force)) {
    findings.push_back(
        {rules::kLowSpecificForce, Severity::kWarn,
         fmt::format("{} has a median specific force of {:.2g} m/s^2, and gravity is 9.8.",
                     imu.name, imu.statistics.median_force),
         "Record the raw accelerometer, not a filter's linear acceleration."});
  }
  if (imu.count >= kMinSamplesForDuplicates &&
      rules::kDuplicateSamples.if_above(static_cast<double>(imu.statistics.duplicates) /
                                        static_cast<double>(imu.count))) {
    findings.push_back({rules::kDuplicateSamples, Severity::kWarn,
                        fmt::format("{} of {}'s {} samples repeat the one before.",
                                    imu.statistics.duplicates, imu.name, imu.count),
                        "The driver asks more often than the IMU measures. Publish each new "
                        "sample once."});
  }
  return findings;
}

Json stream_details(const InspectedStream& stream, const char* count_key) {
  constexpr std::array kPatterns{"steady", "bursts", "irregular"};
  Json details{{"name", stream.name}, {"topic", stream.topic}, {count_key, stream.count}};
  if (!stream.first) return details;
  const calib::StreamTiming& timing = stream.timing;
  details.update({{"first_stamp_ns", *stream.first},
                  {"duration_s", timing.duration},
                  {"rate_hz", timing.rate_hz},
                  {"jitter_ms", 1e3 * timing.jitter},
                  {"pattern", kPatterns.at(static_cast<std::size_t>(timing.pattern))},
                  {"burst_size", timing.burst_size},
                  {"gaps", timing.gaps.size()},
                  {"missing", timing.missing()},
                  {"longest_gap_s", timing.longest_gap()}});
  return details;
}

Json inspection_details(const Inspection& inspection) {
  Json details{{"topics", Json::array()}, {"cameras", Json::array()}, {"imus", Json::array()}};
  for (const io::TopicCount& topic : inspection.topics) {
    details["topics"].push_back(
        {{"name", topic.name}, {"type", topic.type}, {"messages", topic.messages}});
  }
  for (const InspectedCamera& camera : inspection.cameras) {
    Json& entry = details["cameras"].emplace_back(stream_details(camera, "frames"));
    entry["resolution"] = {camera.size.width, camera.size.height};
    entry["content"] = camera.content;
    if (camera.stated_readout != 0) entry["stated_readout_ms"] = 1e3 * camera.stated_readout;
    for (const auto& [key, lag] : {std::pair("to_first_camera", camera.to_first_camera),
                                   std::pair("to_imu", camera.to_imu)}) {
      if (!lag) continue;
      entry[key] = {{"offset_ms", 1e3 * lag->offset},
                    {"spread_ms", 1e3 * lag->spread},
                    {"locked", lag->is_locked}};
    }
  }
  for (const InspectedImu& imu : inspection.imus) {
    Json& entry = details["imus"].emplace_back(stream_details(imu, "samples"));
    entry["duplicates"] = imu.statistics.duplicates;
    const auto& [stamp, gyro, accel] = imu.first_sample;
    entry["first_sample"] = {{"gyro", {gyro.x(), gyro.y(), gyro.z()}},
                             {"accel", {accel.x(), accel.y(), accel.z()}}};
    entry["units"] = {
        {"stamp", imu.units.stamp}, {"gyro", imu.units.gyro}, {"accel", imu.units.accel}};
  }
  details["true_poses"] = inspection.true_poses;
  return details;
}

}  // namespace

Inspection inspect(const io::Recording& recording) {
  Inspection result{.topics = recording.topics,
                    .true_poses = recording.truth ? recording.truth->poses.size() : 0,
                    .findings = recording.findings};
  // What would fail a calibration does not keep a recording from being inspected.
  for (Finding& finding : result.findings)
    finding.severity = std::min(finding.severity, Severity::kWarn);
  const std::vector<Stamp> imu_stamps =
      recording.imus.empty() ? std::vector<Stamp>() : recording.imus.front().stamps();
  for (const io::CameraStream& stream : recording.cameras) {
    InspectedCamera& camera = result.cameras.emplace_back(
        InspectedCamera{{stream.name, stream.topic, stream.origin, stream.stamps.size()},
                        stream.size,
                        content_of_camera(stream)});
    camera.stated_readout = stream.readout;
    if (!stream.timed) continue;
    camera.first = stream.stamps.front();
    camera.timing = calib::find_timing(stream.stamps);
    if (stream.lists_every_frame()) {
      append(result.findings, calib::diagnose_camera_timing(camera.name, camera.timing));
    }
    const auto compare = [&](std::span<const Stamp> other, const std::string& other_name) {
      const calib::Asynchrony lag = calib::find_asynchrony(stream.stamps, other);
      if (lag.count == 0 && other.size() > 2 && stream.stamps.size() > 2) {
        result.findings.push_back(
            {rules::kNoOverlap, Severity::kWarn,
             fmt::format("{} and {} have no time in common.", stream.name, other_name),
             "Check that they are of one recording, and stamped by one clock."});
      }
      return lag.count > 0 ? std::optional(lag) : std::nullopt;
    };
    const io::CameraStream& first = recording.cameras.front();
    if (&stream != &first && first.timed)
      camera.to_first_camera = compare(first.stamps, first.name);
    if (!imu_stamps.empty()) camera.to_imu = compare(imu_stamps, recording.imus.front().name);
  }
  for (const io::ImuStream& stream : recording.imus) {
    const InspectedImu& imu = result.imus.emplace_back(
        InspectedImu{{stream.name, stream.topic, stream.origin, stream.samples.size(),
                      stream.samples.front().stamp, calib::find_timing(stream.stamps())},
                     stream.units,
                     calib::sample_statistics(stream.samples),
                     stream.samples.front()});
    append(result.findings, calib::diagnose_imu_timing(imu.name, imu.timing));
    append(result.findings, diagnose_imu_values(imu));
  }
  if (recording.cameras.empty() && recording.imus.empty()) {
    result.findings.push_back(
        {rules::kNoUsableStream, Severity::kFail,
         "The recording has no usable stream of images or IMU samples.",
         "Record sensor_msgs/Image or CompressedImage, and sensor_msgs/Imu."});
  }
  return result;
}

Inspection inspect_imu_log(std::span<const std::filesystem::path> inputs,
                           const io::RecordingSelection& selection, const Progress& progress) {
  const auto [imu, log, findings] = io::open_imu_log(inputs, selection, progress);
  return {.imus = {{{imu.name, imu.topic, imu.origin, log.size(), log.stamps.front(),
                     calib::find_timing(log.stamps)},
                    imu.units}},
          .findings = findings};
}

InspectResult run_inspect(const InspectJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::optional<io::OutputFolder> output;
  if (!job.output.empty()) {
    output.emplace(job.output, job.selection.files_with(job.inputs),
                   std::vector<std::string>{"report.html", kSummaryFile});
  }
  const io::Recording recording = io::open_recording(job.inputs, {.selection = job.selection,
                                                                  .read_truth = true,
                                                                  .allow_no_sensor = true,
                                                                  .progress = progress});
  InspectResult result{inspect(recording)};
  stopwatch.lap("read");
  const Findings& findings = result.inspection.findings;
  result.outcome.findings = findings;
  if (!output) return result;
  output->write("report.html", report::timing_report(stamped_streams(recording), findings,
                                                     {{job.inputs.begin(), job.inputs.end()}}));
  result.outcome =
      finish_job(*output, findings, inspection_details(result.inspection), stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
