#pragma once

#include <memory>
#include <span>

#include "calib/calibrate_scene.h"
#include "features/tracking/tracker.h"
#include "io/recordings/image_cursor.h"

namespace boresight::jobs {

/// One pass over a recording's images, as a features::ImageReader. Copies share their cursors.
struct RecordedImages {
  using Cursors = std::vector<std::optional<io::ImageCursor>>;
  std::span<const io::CameraStream> cameras;
  std::shared_ptr<Cursors> cursors = std::make_shared<Cursors>(cameras.size());

  cv::Mat operator()(std::size_t camera, Stamp stamp) const;
};

/// Throws Error unless the camera has images or tracks, with stamps. `use` is what needs them.
void require_trackable(const io::CameraStream& camera, std::string_view use);

/// Each camera's feature tracks: those that it came with, or those of its images.
std::vector<FeatureTracks> find_tracks(std::span<const io::CameraStream> cameras, const Rig& rig,
                                       std::span<const ImuSample> samples, Findings& findings,
                                       const Progress& progress,
                                       std::vector<features::Place>* places = nullptr);

/// Tracks with no calibration. The liveliest stretches are tracked first, for a rough rig. With its
/// help the tracker then follows the whole recording, and matches the cameras.
calib::SceneObservations observe_scene(std::span<const io::CameraStream> cameras,
                                       const calib::CalibrationInput& input,
                                       const calib::CalibrationOptions& options, Findings& findings,
                                       const Progress& progress);

}  // namespace boresight::jobs
