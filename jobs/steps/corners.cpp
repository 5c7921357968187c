#include "jobs/steps/corners.h"

#include <fmt/format.h>

#include <atomic>

#include "calib/cameras/board_pose.h"
#include "calib/init/initial_lens.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/recordings/image_cursor.h"
#include "math/parallel/loops.h"

namespace boresight::jobs {
namespace {

constexpr std::string_view kDetectionStage = "Finding the board";

/// Throws Error unless every camera can show this board. It is always the first fault that counts.
std::vector<targets::BoardCheck> check_cameras(const io::Recording& recording,
                                               const targets::BoardSet& boards,
                                               const DetectionChoices& choices,
                                               const Progress& progress) {
  require_a_camera(recording);
  for (const io::CameraStream& camera : recording.cameras) {
    if (camera.tracks.empty() || !camera.views.empty()) continue;
    throw Error(camera.origin, "it holds feature tracks, not images or corners of a board",
                "Use a recording of a board");
  }
  progress.update(kDetectionStage, 0);
  std::vector<targets::BoardCheck> checks(recording.cameras.size());
  parallel_for(checks.size(), [&](std::size_t i) {
    checks[i] = check_board(recording.cameras[i], boards, choices.appearance, progress);
  });
  for (std::size_t i = 0; i < checks.size(); ++i) {
    if (const targets::Mismatch& mismatch = checks[i].mismatch)
      throw Error(recording.cameras[i].origin, mismatch->cause, mismatch->remedy);
  }
  return checks;
}

targets::LensSolver lens_solver(const io::CameraStream& camera, const Progress& progress) {
  return {[&](std::span<const Vec3> points, std::span<const View> views) {
            return calib::rough_lens(camera.name, camera.size, points, views, progress);
          },
          [](const Lens& lens, std::span<const Vec3> points, const View& view) {
            return calib::locate_board(lens, points, view.corners);
          }};
}

}  // namespace

targets::ImageSequence sequence_of(const io::CameraStream& camera, std::span<std::string> skipped) {
  const auto open = [&camera, skipped] {
    return [cursor = std::make_shared<io::ImageCursor>(camera), skipped](std::size_t frame) {
      cv::Mat image = cursor->read(frame);
      if (image.empty() && !skipped.empty()) skipped[frame] = cursor->skipped().back();
      return image;
    };
  };
  return {camera.name, camera.size, camera.stamps, open, camera.key_frames};
}

void require_a_camera(const io::Recording& recording) {
  if (!recording.cameras.empty()) return;
  throw Error(recording.imus.empty() ? "" : recording.imus.front().origin,
              "the recording has no camera",
              "Give one with images; 'boresight inspect' shows what it holds");
}

targets::BoardCheck check_board(const io::CameraStream& camera, const targets::BoardSet& boards,
                                std::optional<targets::Appearance> appearance,
                                const Progress& progress) {
  if (!camera.has_images()) return {targets::check_corner_ids(camera.views, boards)};
  return targets::check_board(sequence_of(camera), boards, appearance, progress);
}

RecordingCorners find_corners(io::Recording& recording, const targets::BoardSet& boards,
                              const Progress& progress, const DetectionChoices& choices) {
  const std::vector<targets::BoardCheck> checks =
      check_cameras(recording, boards, choices, progress);
  RecordingCorners result{.findings = recording.findings};
  std::vector<std::vector<std::string>> faults;
  double frames = 0;
  for (io::CameraStream& camera : recording.cameras) {
    result.views.push_back(std::exchange(camera.views, {}));
    frames += static_cast<double>(
        faults.emplace_back(camera.has_images() ? camera.stamps.size() : 0).size());
  }
  std::atomic<int> done = 0;
  const auto on_frame = [&] { progress.update(kDetectionStage, ++done / frames); };
  parallel_for(checks.size(), [&](std::size_t i) {
    if (!recording.cameras[i].has_images()) return;
    result.views[i] = targets::detect_views(sequence_of(recording.cameras[i], faults[i]), boards,
                                            checks[i].appearance, on_frame);
  });

  for (std::size_t i = 0; i < checks.size(); ++i) {
    const io::CameraStream& camera = recording.cameras[i];
    std::vector<View>& views = result.views[i];
    std::vector<std::string>& skipped = faults[i];
    std::erase(skipped, "");
    append(result.findings, checks[i].findings);
    if (camera.has_images())
      append(result.findings,
             targets::take_second_look(sequence_of(camera), boards, checks[i].appearance,
                                       lens_solver(camera, progress), choices.second_look, views,
                                       progress));
    if (boards.size() == 1)
      append(result.findings, targets::report_partial_views(camera.name, boards.front(),
                                                            choices.whole_boards, views));
    if (views.empty()) {
      throw Error(camera.origin,
                  fmt::format("no board found in {}{}; the target file describes a {}",
                              io::count_of(camera.stamps.size() - skipped.size(), "image"),
                              skipped.empty() ? "" : fmt::format(" ({} skipped)", skipped.size()),
                              targets::describe(boards)),
                  "Check that this is the board in the images, and that it is sharp, well lit and "
                  "fills at least a quarter of their width");
    }
    if (const auto finding = io::report_skipped_images(camera, skipped))
      result.findings.push_back(*finding);
  }
  return result;
}

}  // namespace boresight::jobs
