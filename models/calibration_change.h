#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/finding.h"
#include "models/calibration.h"
#include "models/quantity.h"

namespace boresight::inline models {

/// How one quantity of one sensor differs between two calibrations, in the unit of its name.
/// Rotation and translation are of T_cam_imu, the stereo ones of T_cam_cam0, and an IMU's of
/// T_imu_body, as steps in Pose::plus(). The principal point's unit is the angle that it subtends.
struct ParameterChange {
  Quantity quantity = Quantity::kRotation;
  std::size_t sensor = 0;  ///< Its place among the first calibration's cameras or IMUs.
  std::string sensor_name;
  /// That calibration does not model it: it has a line delay of zero, say, or an identity matrix,
  /// or no value at all.
  bool first_is_ideal = false;
  bool second_is_ideal = false;
  VecX change;            ///< From the first calibration to the second; empty if that lacks it.
  MatX first_covariance;  ///< Zero where a calibration states none.
  MatX second_covariance;
  std::string second_value;  ///< In words: "7.31 ms".

  /// "cam0's focal length"
  std::string subject() const;
  bool is_unknown() const { return change.size() == 0; }
  double size() const { return change.norm(); }
  /// The sigma of size() under a covariance.
  double sigma_along(const MatX& covariance) const;
  double joint_sigma() const { return sigma_along(first_covariance + second_covariance); }
  /// Whether size() is both over a limit and beyond chance, given its sigma. For a camera's
  /// geometry that is three sigmas, unless `counts_components` is set.
  bool exceeds(double limit, double sigma, bool counts_components = false) const;
};

/// The place in `others` of the IMU at `place` in `imus`. The first is the body in both. A further
/// one is known by its topic, else by its name, else by its place if the two lists are as long.
std::optional<std::size_t> matching_imu(std::span<const Imu> imus, std::size_t place,
                                        std::span<const Imu> others);

/// For two calibrations of the same cameras; their lens models and their IMUs may differ. There is
/// one change for each quantity that `first` holds, ideal or not, whatever `second` holds.
std::vector<ParameterChange> all_changes(const Calibration& first, const Calibration& second);
/// Only those of the cameras' geometry that both hold.
std::vector<ParameterChange> parameter_changes(const Calibration& first, const Calibration& second);

/// Judges a calibration by how a fresh estimate (`source`, such as "The odometry") moved it.
/// core/catalogue/changes.h gives the rules.
Findings judge_changes(std::span<const ParameterChange> changes, const ChangeLimits& limits,
                       std::string_view source);

/// The calibration that results from pasting each T_cam_imu the wrong way round.
Rig with_inverted_transforms(Rig rig);
/// Whether that is how two calibrations differ, by far the most.
bool looks_inverted(const Rig& first, const Rig& second);
Finding inverted_transform_finding();

}  // namespace boresight::inline models
