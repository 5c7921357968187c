#pragma once

#include <optional>
#include <string>

#include "calib/scene/start.h"
#include "calib/terms/scene.h"
#include "calib/uncertainty/uncertainty.h"
#include "core/progress.h"
#include "math/lie/pose_track.h"

namespace boresight::calib {

/// The joint problem's solution.
struct SceneFit {
  /// The calibration has resampled sigmas. Each lens is the given one with new fx, fy, cx and cy.
  CalibrationResult result;
  Scene scene;  ///< Its cameras hold the rest of the lenses' corrections.
  std::optional<Excitation> excitation;
};

struct SceneRefit {
  std::optional<SceneFit> fit;
  std::string failure;  ///< Why there is no fit, as a clause.
};

/// Estimates a calibration afresh from tracks in a still scene and the IMU's samples. No estimator
/// and no stated noise level has a say in it. A rig with no IMU may be given `path`, a rough
/// track of its body.
SceneRefit refit_on_scene(const RefitStart& start, std::span<const FeatureTracks> tracks,
                          const PoseTrack& path = {}, const Progress& progress = {});

}  // namespace boresight::calib
