#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "math/algebra.h"
#include "models/rig.h"

namespace boresight::inline models {

/// The joint covariance of the parameters that were estimated, in SI units and pixels.
/// A parameter that is not named was held fixed, or came from a file without uncertainty.
struct Covariance {
  std::vector<std::string> names;
  MatX matrix;

  /// The matrix that picks `wanted`, in that order, from a vector of all the parameters. One that
  /// is not named has a row of zeros.
  MatX selector(std::span<const std::string> wanted) const;
  /// The covariance of `wanted`, in that order; zero for any that is not named.
  MatX block(std::span<const std::string> wanted) const;
  /// The covariance of quantities that move by `jacobian` times a step of all the parameters.
  MatX of(const MatX& jacobian) const;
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
/// "cam0.line_delay", "cam0.clock_drift"
std::vector<std::string> line_delay(std::size_t camera);
std::vector<std::string> clock_drift(std::size_t camera);
/// "imu1.rotation.x", ...: the step of T_imu_body; and "imu1.timeshift".
std::vector<std::string> imu_pose(std::size_t imu);
std::vector<std::string> imu_timeshift(std::size_t imu);
/// "marker0.rotation.x", ...: the step of T_marker_body; "marker0.timeshift"; "marker0.scale".
std::vector<std::string> marker_pose(std::size_t marker);
std::vector<std::string> marker_timeshift(std::size_t marker);
std::vector<std::string> marker_scale(std::size_t marker);
/// All nine entries of a matrix of ImuIntrinsics by row and column, as "imu0.gyro_matrix.yx",
/// column after column.
std::vector<std::string> imu_matrix(std::size_t imu, const char* matrix);
/// Those that are estimated: the gyroscope's matrix, and then the accelerometer's lower triangle.
std::vector<std::string> imu_scales(std::size_t imu);
std::vector<std::string> g_sensitivity(std::size_t imu);
/// The last two columns.
std::vector<std::string> accel_levers(std::size_t imu);
}  // namespace parameter_names

/// All that a calibration file can hold.
struct Calibration {
  Rig rig;
  Covariance covariance;

  /// Only these cameras, in this order.
  Calibration with_cameras(std::span<const std::size_t> places) const;

  /// Multiplies the cameras' and the markers' translations, and their sigmas. A marker's scale
  /// follows.
  void scale_lengths(double factor);

  /// The step of the named parameters by which every length of the rig grows by its own size, and
  /// each marker's scale shrinks to match.
  VecX growth() const;

  /// The rig after a step of the parameters that the covariance names.
  Rig stepped(const VecX& step) const;
  /// A marker's pose in the first camera's frame, and its covariance as a step in Pose::plus().
  std::pair<Pose, Mat6> marker_in_first_camera(std::size_t marker) const;

  /// How a step of the named parameters moves Rig::T_a_b(a, b), as a step in Pose::plus().
  MatX relative_pose_jacobian(std::size_t a, std::size_t b) const;
  /// The covariance of that step.
  Mat6 relative_pose_covariance(std::size_t a, std::size_t b) const;
};

}  // namespace boresight::inline models
