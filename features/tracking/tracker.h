#pragma once

#include "core/progress.h"
#include "features/frames.h"
#include "features/tracking/descriptors.h"
#include "features/tracking/patch_tracks.h"

namespace boresight::features {

struct TrackerOptions {
  int features = 110;             ///< For each camera. More are detected once a fifth are lost.
  std::int64_t first_id = 0;      ///< Of the tracks.
  double max_gyro_seconds = 1;    ///< Over longer gaps the gyroscope's bias spoils its prediction.
  double epipolar_px = 1;         ///< RANSAC's threshold in time, in a patch's pixels,
  double stereo_epipolar_px = 2;  ///< and between cameras, whose lenses may both be wrong.
  std::size_t min_ransac_pairs = 16;  ///< Fewer are all kept, since any eight fit some motion.
  int max_ransac_trials = 2000;       ///< Bounds a frame's time. It is enough if half are outliers.
  double place_period = 0.48;         ///< Seconds between the places that track_images() describes.
};

struct CameraImage {
  std::size_t camera = 0;
  Stamp stamp = 0;
  PreparedImage image;
};

/// Follows corners through each camera's frames, and matches them between cameras: by
/// match_tracks(), and then ransac_essential().
///
/// The calibration only suggests where to look. No match is refused for disagreeing with it, since
/// the tracks are the evidence on which it will be judged.
class Tracker {
 public:
  /// The samples must outlive the tracker; there may be none.
  Tracker(const Rig& rig, std::span<const ImuSample> samples, const TrackerOptions& options = {});

  /// Takes images that were exposed together, in order of camera. Sets must come in order of time.
  void track(std::vector<CameraImage> images);

  /// The features of a camera's latest frame, of which there must be one.
  const FeatureFrame& latest(std::size_t camera) const { return tracks_[camera].back(); }

  /// For each camera, the features of every frame that it was given.
  std::vector<FeatureTracks> take_tracks() { return std::move(tracks_); }

 private:
  void advance(TrackedImage& current, CameraImage& next) const;
  /// Takes out of `to` those of the shared tracks that miss the epipolar geometry of the rest.
  void reject_outliers(const TrackedImage& from, TrackedImage& to, double limit_px) const;
  void detect_features(TrackedImage& current, std::span<TrackedImage* const> others);

  std::span<const ImuSample> samples_;
  TrackerOptions options_;
  std::vector<TrackedImage> cameras_;  ///< The latest frame of each.
  std::vector<FeatureTracks> tracks_;
  std::int64_t next_id_ = options_.first_id;
};

/// Cleans and tracks each camera's images at `stamps`, which stream through. A frame that is empty
/// or frozen is left out. `places`, unless null, gets descriptions of the first camera's frames.
std::vector<FeatureTracks> track_images(const Rig& rig, std::span<const std::vector<Stamp>> stamps,
                                        const ImageReader& read, std::span<const ImuSample> samples,
                                        const TrackerOptions& options = {},
                                        std::vector<Place>* places = nullptr,
                                        const Progress& progress = {});

}  // namespace boresight::features
