#include "models/quantity_values.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "math/lie/so3.h"
#include "math/linear/dense.h"

namespace boresight::inline models {
namespace {

/// The focal length on the axis and the principal point, which mean the same in every model.
Vec3 paraxial(const Lens& lens) {
  return {lens.focal_length(), lens.parameters()[2], lens.parameters()[3]};
}

MatX paraxial_covariance(const Calibration& calibration, std::size_t camera) {
  const Lens& lens = calibration.rig.cameras[camera].lens;
  MatX jacobian(3, lens.size());
  for (int i = 0; i < lens.size(); ++i) {
    constexpr double kStep = 1e-6;
    jacobian.col(i) =
        (paraxial(lens.with_parameters(lens.parameters() + kStep * VecX::Unit(lens.size(), i))) -
         paraxial(lens)) /
        kStep;
  }
  return product(
      product(jacobian, calibration.covariance.block(parameter_names::lens(camera, lens))),
      jacobian.transpose());
}

void add_pose(Quantity rotation, Quantity translation, const Pose& pose, const MatX& covariance,
              std::vector<QuantityValue>& values) {
  const Vec3 vector = so3::log(pose.R);
  values.push_back({rotation, vector, to_degrees(1), covariance.topLeftCorner(3, 3),
                    "the rotation vector " + tuple_text(to_degrees(1) * vector, 2) + " degrees"});
  values.push_back({translation, pose.t, 1e3, covariance.bottomRightCorner(3, 3),
                    tuple_text(1e3 * pose.t, 1) + " mm"});
}

/// The vignette is sampled on a square grid of this side, and the response at as many counts.
constexpr int kCurveSide = 5;
constexpr int kCurveSamples = kCurveSide * kCurveSide;

void add_photometry(const Camera& camera, std::vector<QuantityValue>& values) {
  const auto add_curve = [&](Quantity quantity, const auto& at) {
    // With this scale the norm of a difference is its RMS in per cent.
    values.push_back({quantity, VecX::NullaryExpr(kCurveSamples, at), 100.0 / kCurveSide});
  };
  const auto& [vignette, response, noise, pattern] = camera.photometry;
  if (vignette) {
    add_curve(Quantity::kVignette, [&own = *vignette, &size = camera.size](Eigen::Index i) {
      const Vec2 cell = Vec2(i % kCurveSide, i / kCurveSide).array() + 0.5;
      return own.at(cell.cwiseProduct(Vec2(size.width, size.height)) / kCurveSide);
    });
  }
  if (response) {
    add_curve(Quantity::kResponse, [&own = *response](Eigen::Index i) {
      return own.at(own.full_scale * (static_cast<double>(i) + 0.5) / kCurveSamples) /
             own.full_scale;
    });
  }
  if (noise)
    values.push_back(
        {Quantity::kPixelNoise,
         Vec2(noise->read, std::sqrt(std::max(0.0, square(noise->read) + 100 * noise->gain)))});
  if (!pattern) return;
  values.push_back({Quantity::kFixedPattern, Vec2(pattern->row_sigma, pattern->column_sigma)});
  values.push_back({Quantity::kBadPixels, Vec<1>(static_cast<double>(pattern->bad_pixels.size()))});
}

}  // namespace

VecX QuantityValue::minus(const QuantityValue& from) const {
  const VecX& a = from.value;
  if (quantity == Quantity::kRotation || quantity == Quantity::kStereoRotation ||
      quantity == Quantity::kImuRotation)
    return so3::log(so3::exp(value) * so3::exp(a).transpose());
  if (quantity == Quantity::kGyroMatrix || quantity == Quantity::kAccelMatrix)
    return Mat3(Mat3(a.data()).inverse() * Mat3(value.data()) - Mat3::Identity()).reshaped();
  if (name_of(quantity).unit == "dB") return 20 * (value.array() / a.array()).log10();
  return value - a;
}

std::vector<QuantityValue> camera_values(const Calibration& calibration, std::size_t place) {
  const Camera& camera = calibration.rig.cameras[place];
  const Covariance& covariance = calibration.covariance;
  std::vector<QuantityValue> values;
  if (calibration.rig.has_imu()) {
    add_pose(Quantity::kRotation, Quantity::kTranslation, camera.T_cam_body,
             covariance.block(parameter_names::pose(place)), values);
    values.push_back({Quantity::kTimeshift, Vec<1>(camera.timeshift), 1e3,
                      covariance.block(parameter_names::timeshift(place)),
                      fmt::format("{:.2f} ms (t_imu = t_cam + shift)", 1e3 * camera.timeshift)});
  }
  const Vec3 lens = paraxial(camera.lens);
  const MatX of_lens = paraxial_covariance(calibration, place);
  values.push_back({Quantity::kFocalLength, lens.head(1), 100 / lens[0],
                    of_lens.topLeftCorner(1, 1),
                    "fx, fy = " + tuple_text(camera.lens.parameters().head<2>(), 1) + " px"});
  values.push_back({Quantity::kPrincipalPoint, lens.tail(2), to_degrees(1 / lens[0]),
                    of_lens.bottomRightCorner(2, 2),
                    "cx, cy = " + tuple_text(lens.tail(2), 1) + " px"});
  if (place > 0) {
    add_pose(Quantity::kStereoRotation, Quantity::kStereoTranslation,
             calibration.rig.T_a_b(place, 0), calibration.relative_pose_covariance(place, 0),
             values);
  }
  values.push_back({Quantity::kLineDelay, Vec<1>(camera.line_delay), 1e3 * camera.size.height,
                    covariance.block(parameter_names::line_delay(place)),
                    fmt::format("{:.2f} µs a row", 1e6 * camera.line_delay),
                    camera.line_delay == 0});
  // A clock that runs fast has a falling time shift, and counts as positive.
  values.push_back({Quantity::kClockDrift, Vec<1>(camera.clock_drift), -1e6,
                    covariance.block(parameter_names::clock_drift(place)),
                    fmt::format("{:.1f} ppm", -1e6 * camera.clock_drift), camera.clock_drift == 0});
  if (camera.clock_drift != 0)
    values.push_back({Quantity::kDriftReference, Vec<1>(to_seconds(camera.drift_reference))});
  add_photometry(camera, values);
  return values;
}

std::vector<QuantityValue> imu_values(const Calibration& calibration, std::size_t place) {
  const Imu& imu = calibration.rig.imus[place];
  const Covariance& covariance = calibration.covariance;
  std::vector<QuantityValue> values;
  if (place > 0) {
    add_pose(Quantity::kImuRotation, Quantity::kImuTranslation, imu.T_imu_body,
             covariance.block(parameter_names::imu_pose(place)), values);
    values.push_back({Quantity::kImuTimeshift, Vec<1>(imu.timeshift), 1e3,
                      covariance.block(parameter_names::imu_timeshift(place)),
                      fmt::format("{:.2f} ms", 1e3 * imu.timeshift)});
  }
  const auto add_matrix = [&](Quantity quantity, const char* key, const Mat3& matrix, double scale,
                              double ideal_diagonal) {
    values.push_back({quantity, matrix.reshaped(), scale,
                      covariance.block(parameter_names::imu_matrix(place, key)),
                      tuple_text(matrix.reshaped(), 4) + " by columns",
                      matrix == ideal_diagonal * Mat3::Identity()});
  };
  const ImuIntrinsics& own = imu.intrinsics;
  // What is stated in the sensor's readings is taken back to SI units, since those may be counts.
  const Mat3 to_rate = own.gyro_matrix.inverse();
  add_matrix(Quantity::kGyroMatrix, "gyro_matrix", own.gyro_matrix, 100, 1);
  add_matrix(Quantity::kAccelMatrix, "accel_matrix", own.accel_matrix, 100, 1);
  add_matrix(Quantity::kGSensitivity, "g_sensitivity", to_rate * own.g_sensitivity,
             to_degrees(kStandardGravity), 0);
  add_matrix(Quantity::kSizeEffect, "accel_levers", own.accel_levers, 1e3, 0);
  if (!own.offset.gyro.isZero(0))
    values.push_back({Quantity::kGyroBias, to_rate * own.offset.gyro, to_degrees(1)});
  if (!own.offset.accel.isZero(0))
    values.push_back({Quantity::kAccelBias, own.accel_matrix.inverse() * own.offset.accel});
  if (const auto& noise = imu.noise) {
    values.push_back({Quantity::kNoiseDensity, Vec2(noise->gyro_density, noise->accel_density)});
    values.push_back({Quantity::kRandomWalk, Vec2(noise->gyro_walk, noise->accel_walk)});
    values.push_back({Quantity::kImuRate, Vec<1>(noise->rate_hz)});
  }
  return values;
}

std::string tuple_text(const VecX& values, int decimals) {
  if (values.size() == 1) return fmt::format("{:.{}f}", values[0], decimals);
  return fmt::format("({:.{}f})", fmt::join(values.data(), values.data() + values.size(), ", "),
                     decimals);
}

}  // namespace boresight::inline models
