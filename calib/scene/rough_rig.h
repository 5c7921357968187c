#pragma once

#include <optional>
#include <span>

#include "calib/data/input.h"
#include "core/finding.h"
#include "core/progress.h"
#include "models/tracks.h"

namespace boresight::calib {

/// A rig from nothing but tracks and the gyroscope: good to a few pixels, a degree and a few
/// milliseconds, which is enough for the tracker and for the joint problem to start from.
struct RoughRig {
  Rig rig;  ///< Its lever arms are zero, but for those between known cameras.
  Vec3 gyro_bias = Vec3::Zero();
  /// In the body's frame, if the rig turned about this axis alone. The cameras' rotation about it
  /// is then unknown.
  std::optional<Vec3> only_axis;
  Findings findings;
  PoseTrack path{};  ///< Of the IMU, with z up, as far as a board has given it.
};

/// The rig that the tracker assumes before anything is known: cameras that look the same way
/// through middling lenses, unless `options` has known ones. It has no IMU.
Rig nominal_rig(const CalibrationInput& input, const CalibrationOptions& options);

/// For each camera, lenses from narrow to past 180 degrees are tried. The turns that each gives are
/// lined up with the gyroscope by align_rates(), and are refined by fit_epipolar(). With
/// no IMU, the first camera's turns stand in for it. Some twenty seconds of tracks are enough.
/// Throws Error if the rig hardly turned, if too little was tracked, or if the sensors disagree.
RoughRig find_rough_rig(const CalibrationInput& input, const CalibrationOptions& options,
                        std::span<const FeatureTracks> tracks, const Progress& progress = {});

}  // namespace boresight::calib
