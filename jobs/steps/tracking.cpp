#include "jobs/steps/tracking.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/scene/selection.h"
#include "core/error.h"
#include "math/parallel/loops.h"

namespace boresight::jobs {
namespace {

/// Each camera by itself, since nothing says yet how they sit or when they fire.
std::vector<FeatureTracks> first_tracks(std::span<const io::CameraStream> cameras,
                                        const Rig& nominal, std::span<const ImuSample> samples,
                                        const Progress& progress) {
  // The nominal lens bends epipolar lines by this many pixels from one frame to the next.
  constexpr features::TrackerOptions kUncalibrated{.features = 80, .epipolar_px = 3};
  std::vector<FeatureTracks> tracks(cameras.size());
  parallel_for(cameras.size(), [&](std::size_t i) {
    tracks[i] = cameras[i].tracks;
    if (!cameras[i].has_images()) return;
    const std::vector<Stamp> stamps = calib::liveliest_stamps(cameras[i].stamps, samples);
    const auto update = [&](std::string_view, double fraction) {
      if (i == 0) progress.update("Finding a start", 0.7 * fraction);
    };
    tracks[i] = features::track_images({{nominal.cameras[i]}}, {&stamps, 1},
                                       RecordedImages{cameras.subspan(i, 1)}, {}, kUncalibrated,
                                       nullptr, {update, progress.should_stop})
                    .front();
  });
  return tracks;
}

}  // namespace

cv::Mat RecordedImages::operator()(std::size_t camera, Stamp stamp) const {
  std::optional<io::ImageCursor>& cursor = (*cursors)[camera];
  if (!cursor) cursor.emplace(cameras[camera]);
  const std::vector<Stamp>& stamps = cameras[camera].stamps;
  return cursor->read(std::ranges::lower_bound(stamps, stamp) - stamps.begin());
}

void require_trackable(const io::CameraStream& camera, std::string_view use) {
  if (!camera.has_images() && camera.tracks.empty())
    throw Error(camera.origin,
                fmt::format("it holds a board's corners, and {} needs images or tracks.csv", use),
                "Give the recording that they were found in");
  if (!camera.timed)
    throw Error(camera.origin, "its images have no time stamps",
                "List them with their stamps in a data.csv");
}

std::vector<FeatureTracks> find_tracks(std::span<const io::CameraStream> cameras, const Rig& rig,
                                       std::span<const ImuSample> samples, Findings& findings,
                                       const Progress& progress,
                                       std::vector<features::Place>* places) {
  std::vector<std::vector<Stamp>> stamps;
  features::TrackerOptions options;
  for (const io::CameraStream& camera : cameras) {
    stamps.push_back(camera.has_images() ? camera.stamps : std::vector<Stamp>());
    for (const FeatureFrame& frame : camera.tracks)
      options.first_id = std::max(options.first_id, frame.features.back().id + 1);
  }
  const RecordedImages images{cameras};
  std::vector<FeatureTracks> tracks =
      features::track_images(rig, stamps, images, samples, options, places, progress);
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const std::optional<io::ImageCursor>& cursor = (*images.cursors)[i];
    if (!cursor) {
      tracks[i] = cameras[i].tracks;
    } else if (const auto finding = io::report_skipped_images(cameras[i], cursor->skipped())) {
      findings.push_back(*finding);
    }
  }
  return tracks;
}

calib::SceneObservations observe_scene(std::span<const io::CameraStream> cameras,
                                       const calib::CalibrationInput& input,
                                       const calib::CalibrationOptions& options, Findings& findings,
                                       const Progress& progress) {
  std::vector<ImuSample> samples(input.samples().begin(), input.samples().end());
  const std::vector<FeatureTracks> first =
      first_tracks(cameras, calib::nominal_rig(input, options), samples, progress);
  calib::SceneObservations seen{
      calib::find_rough_rig(input, options, first, {{}, progress.should_stop})};
  for (ImuSample& sample : samples) sample.gyro -= seen.rough.gyro_bias;
  seen.tracks = find_tracks(cameras, seen.rough.rig, samples, findings, progress);
  return seen;
}

}  // namespace boresight::jobs
