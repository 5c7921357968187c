#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/algebra.h"
#include "models/rig.h"

namespace boresight {

/// The joint covariance of the parameters that were estimated, in SI units and pixels.
/// A parameter that is not named was held fixed, or came from a file without uncertainty.
struct Covariance {
  std::vector<std::string> names;
  MatX matrix;

  /// The place of the first of `wanted`, whose others follow it; nothing if it was not estimated.
  std::optional<Eigen::Index> place_of(std::span<const std::string> wanted) const;
  /// The covariance of `wanted`, in that order; zero for any that is not named.
  MatX block(std::span<const std::string> wanted) const;
  /// Their standard deviations; nothing if none of them is named.
  std::optional<VecX> sigmas(std::span<const std::string> wanted) const;
};

/// Names in a Covariance. They use a camera's place in the rig ("cam0"), not the name it was given.
namespace parameter_names {
/// "cam0.lens.fx", ...
std::vector<std::string> lens(std::size_t camera, const Lens& model);
/// "cam0.rotation.x", ... "cam0.translation.z": the step of T_cam_body in Pose::plus().
std::vector<std::string> pose(std::size_t camera);
/// "cam0.timeshift"
std::vector<std::string> timeshift(std::size_t camera);
}  // namespace parameter_names

/// All that a calibration file can hold.
struct Calibration {
  Rig rig;
  Covariance covariance;

  /// Only these cameras, in this order.
  Calibration with_cameras(std::span<const std::size_t> places) const;

  /// The rig after a step of the parameters that the covariance names.
  Rig stepped(const VecX& step) const;
  /// The covariance of Rig::T_a_b(a, b), as a step in Pose::plus().
  Mat6 relative_pose_covariance(std::size_t a, std::size_t b) const;
};

}  // namespace boresight
