#include "jobs/guide.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>
#include <utility>

#include "core/error.h"
#include "jobs/live/following.h"
#include "jobs/steps/target_choice.h"

namespace boresight::jobs {
namespace {

/// Time to start the recorder in another terminal, and the cameras' drivers after it.
constexpr double kLongestWaitForImagesSeconds = 30;

double recorded_seconds(const io::Recording& recording) {
  const std::vector<Stamp>& stamps = recording.cameras.front().stamps;
  return to_seconds(stamps.back() - stamps.front());
}

/// Differs if a stream has joined, or if its units have turned out to be others.
std::string streams_key(const io::Recording& recording) {
  std::string key;
  for (const io::CameraStream& camera : recording.cameras) key += camera.topic + '\n';
  if (recording.imus.empty()) return key;
  const io::ImuStream& imu = recording.imus.front();
  return key + fmt::format("{} {} {} {}", imu.topic, imu.units.gyro_scale, imu.units.accel_scale,
                           imu.units.swapped);
}

GuidanceJob guidance_on(const std::optional<ChosenBoards>& boards) {
  if (!boards) return {};
  return {.board = boards->boards, .board_has_size = boards->has_size};
}

void require_board(const io::CameraStream& camera, const targets::BoardSet& boards,
                   const Progress& progress) {
  if (const auto mismatch = check_board(camera, boards, {}, progress).mismatch)
    throw Error(camera.origin, mismatch->cause, mismatch->remedy);
}

/// Guides on a recording while it grows, until its recorder stops.
class Follower {
 public:
  Follower(const GuideJob& job, const io::RecordingOptions& options)
      : job_(job),
        progress_{.should_stop = options.progress.should_stop},
        growing_(job.inputs, options) {
    if (!job.targets.empty()) boards_ = read_boards(job.targets);
  }

  /// Returns the inputs' names in the end.
  std::vector<std::filesystem::path> run() {
    std::optional<io::Recording> so_far = wait_for_images();
    if (so_far) look_for_board(*so_far);
    while (so_far) {
      const auto calls_for_restart = [this,
                                      key = streams_key(*so_far)](const io::Recording& longer) {
        require_known_corners(longer);
        return look_for_board(longer) || streams_key(longer) != key;
      };
      require_known_corners(*so_far);
      GuidanceJob guidance = guidance_on(boards_);
      guidance.on_state = [this](const GuidanceState& state) { show(state); };
      guidance.concludes = false;
      Following source(growing_, std::move(*so_far), {job_.patience_s, calls_for_restart});
      run_guidance(source, guidance, progress_);
      progress_.throw_if_cancelled();
      so_far = source.take_restart();
    }
    return growing_.inputs();
  }

 private:
  void show(const GuidanceState& state) const {
    if (job_.on_state) job_.on_state(state);
  }

  /// Nothing if none come. Opening the recording then says why.
  std::optional<io::Recording> wait_for_images() {
    const auto start = std::chrono::steady_clock::now();
    const std::chrono::duration<double> longest(
        std::max(kLongestWaitForImagesSeconds, job_.patience_s));
    while (std::chrono::steady_clock::now() - start < longest) {
      progress_.throw_if_cancelled();
      if (std::optional<io::Recording> first = growing_.read_if_grown()) return first;
      if (growing_.is_closed()) break;
      show({.guidance = {.advice =
                             fmt::format("Waiting for the recorder ({}).", growing_.obstacle())}});
      std::this_thread::sleep_for(kPollInterval);
    }
    return std::nullopt;
  }

  /// With no target named, the first images may show a part of the board or none of it. So it is
  /// sought again each time that the recording has doubled. Returns whether the choice has changed.
  bool look_for_board(const io::Recording& recording) {
    constexpr double kLastLookSeconds = 40;
    if (job_.no_board || (boards_ && boards_->has_size) || !job_.targets.empty() ||
        next_look_s_ > kLastLookSeconds || recorded_seconds(recording) < next_look_s_)
      return false;
    next_look_s_ = std::max(2.0, 2 * recorded_seconds(recording));
    const std::vector<std::filesystem::path> own = own_target_files(job_.inputs);
    Findings said_in_the_end;
    std::optional<ChosenBoards> found;
    try {
      found = own.empty() ? choose_target(recording, {}, {}, said_in_the_end, progress_)
                          : read_boards(own);
    } catch (const Error&) {
      return false;  // If it lasts, it is reported in the end.
    }
    const auto corners = [](const std::optional<ChosenBoards>& chosen) {
      return chosen ? chosen->boards.points().size() : 0;
    };
    if (corners(found) <= corners(boards_)) return false;
    boards_ = std::move(found);
    return true;
  }

  /// Corners that came in place of images must have the board's ids.
  void require_known_corners(const io::Recording& recording) const {
    for (const io::CameraStream& camera : recording.cameras) {
      if (boards_ && !camera.has_images()) require_board(camera, boards_->boards, progress_);
    }
  }

  const GuideJob& job_;
  Progress progress_;
  io::GrowingRecording growing_;
  std::optional<ChosenBoards> boards_;
  double next_look_s_ = 0;
};

}  // namespace

GuideResult run_guide(const GuideJob& job, const Progress& progress) {
  const io::RecordingOptions options{
      .selection = job.selection, .read_imus = !job.ignore_imu, .progress = progress};
  // What was followed may have been thinned, so the last word comes from a reading of the whole.
  const std::vector<std::filesystem::path> inputs =
      job.follow ? Follower(job, options).run() : job.inputs;
  io::Recording recording = io::open_recording(inputs, options);
  require_a_camera(recording);
  GuideResult result{.findings = recording.findings};
  std::optional<ChosenBoards> boards;
  if (!job.targets.empty()) {
    boards = read_boards(job.targets);
  } else if (!job.no_board) {
    boards = choose_target(recording, own_target_files(inputs), {}, result.findings, progress);
  }
  for (const io::CameraStream& camera : recording.cameras) {
    if (boards) require_board(camera, boards->boards, progress);
  }
  Playback whole(std::move(recording), false);
  result.state = run_guidance(whole, guidance_on(boards), progress);
  progress.throw_if_cancelled();
  return result;
}

}  // namespace boresight::jobs
