#pragma once

#include <optional>
#include <string>

#include "calib/causes/prepared_imu.h"
#include "calib/scene/rotation_alignment.h"
#include "features/frames.h"

namespace boresight::calib {

/// prepare_imu(), but that every fault throws Error.
PreparedImu prepare_scene_imu(const ImuObservations& seen, Choice clock_refit, Findings& findings);

/// Where a refit begins.
struct RefitStart {
  /// The given rig, with the errors mended that a solver could not recover from: a rotation or a
  /// time shift that is far off.
  Rig rig;
  std::optional<PreparedImu> imu;  ///< Absent if there is none, or its samples are of no use.
  std::string failure;             ///< In the latter case why, as a clause.
  RotationAlignment rotations;     ///< If there is `imu`.
};

RefitStart find_refit_start(const features::VisualInertialInput& given);

}  // namespace boresight::calib
