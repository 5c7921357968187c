#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "calib/data/input.h"
#include "core/finding.h"
#include "models/calibration.h"

namespace boresight::calib {

// A ground robot turns about the vertical alone, so its motion cannot show how high any sensor is.

/// A sensor's height above the base. With no odometry it is above the rig's body.
struct SensorHeight {
  std::string sensor;
  double value = 0;
  MatX jacobian;  ///< One row, by the named parameters.
};

/// Of the cameras and then the IMUs. `up` is in the body's frame.
std::vector<SensorHeight> sensor_heights(const Calibration& calibration, const Vec3& up);

/// Takes measured heights into the calibration, and says so. With no odometry only their
/// differences count. `up` is absent unless the rig turned about the vertical alone; the base's z
/// then serves.
void take_heights(Calibration& calibration, std::span<const Height> heights, std::optional<Vec3> up,
                  Findings& findings);

/// Whether nothing determines it.
bool is_open(const SensorHeight& height, const Covariance& covariance);

/// An undetermined height is wherever noise has taken it. This puts each level with the first that
/// is determined, or else with the base. The covariance stays.
void level_open_heights(Calibration& calibration, const Vec3& up);

/// The covariance with no part along `up` in any translation.
Covariance in_plane_covariance(const Calibration& calibration, const Vec3& up);

}  // namespace boresight::calib
