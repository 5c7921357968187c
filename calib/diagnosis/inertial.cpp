#include "calib/diagnosis/inertial.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/setting.h"
#include "math/lie/so3.h"
#include "math/linear/dense.h"

namespace boresight::calib {
namespace {

/// "its optical axis", for a direction in the camera's frame.
std::string axis_words(const Vec3& direction) {
  constexpr std::array kAxes{"x axis (across the image)", "y axis (down the image)",
                             "optical axis"};
  Eigen::Index nearest = 0;
  if (direction.cwiseAbs().maxCoeff(&nearest) > 0.9) return kAxes[nearest];
  return fmt::format("direction ({:.1f}, {:.1f}, {:.1f})", direction.x(), direction.y(),
                     direction.z());
}

std::string turns_to_add(const Vec3& axis) {
  constexpr std::array kTurns{
      "about the image's vertical (yaw) and about the optical axis (roll)",
      "about the image's horizontal (pitch) and about the optical axis (roll)",
      "about the image's horizontal (pitch) and its vertical (yaw)"};
  Eigen::Index nearest = 0;
  axis.cwiseAbs().maxCoeff(&nearest);
  return fmt::format("Record again, and rotate the rig {} too.", kTurns[nearest]);
}

std::optional<Severity> weakness(double degrees, double millimetres, double milliseconds) {
  return std::max({rules::kWeakRotation.if_above(degrees),
                   rules::kWeakTranslation.if_above(millimetres),
                   rules::kWeakTimeshift.if_above(milliseconds)});
}

void judge_stated_noise(const ImuNoise& seen, const ImuNoise& stated, Findings& findings) {
  for (const auto& [name, density] : {std::pair{"gyroscope", &ImuNoise::gyro_density},
                                      {"accelerometer", &ImuNoise::accel_density}}) {
    if (std::abs(std::log(stated.*density / seen.*density)) <=
        std::log(rules::kImuNoiseMisstated.warn))
      continue;
    findings.push_back({rules::kImuNoiseMisstated, Severity::kWarn,
                        fmt::format("The {}'s noise density is stated as {:.2g}, but the recording "
                                    "shows {:.2g}. The calibration used the latter.",
                                    name, stated.*density, seen.*density),
                        "Correct the IMU's file before an estimator uses it: it takes "
                        "continuous-time densities in SI units."});
  }
  if (std::abs(stated.rate_hz / seen.rate_hz - 1) > rules::kImuRateMisstated.warn) {
    findings.push_back(
        {rules::kImuRateMisstated, Severity::kWarn,
         fmt::format("The IMU's rate is stated as {:.0f} Hz, but its samples come at {:.0f} Hz.",
                     stated.rate_hz, seen.rate_hz),
         "Correct update_rate in the IMU's file."});
  }
}

/// Regresses what each sensor reads, beyond the truth, on that truth. The biases are left in, since
/// they soak up part of a scale error.
void judge_scales(const ImuFit& fit, Findings& findings) {
  constexpr double kLeastVariance = 0.01;  // Weaker motion shrinks the estimate towards no error.
  const Mat6 rates = fit.covariance_of<6>([](const ImuSampleFit& s) {
    return (Vec6() << s.rate(), s.measured.gyro - s.rate()).finished();
  });
  const Mat3 error =
      solve_symmetric(rates.topLeftCorner<3, 3>() + kLeastVariance * Mat3::Identity(),
                      rates.topRightCorner<3, 3>());
  const double gyro = (0.5 * (error + error.transpose())).cwiseAbs().maxCoeff();
  if (const auto severity = rules::kGyroScale.if_above(gyro)) {
    findings.push_back(
        {rules::kGyroScale, *severity,
         fmt::format("The gyroscope's scale or axes are off by {:.1f} %, which is not modelled.",
                     100 * gyro),
         "Check its range setting, and apply the maker's calibration to its readings, or calibrate "
         "with " +
             setting("imu-models") + " scale-misalignment."});
  }

  // Gravity needs no ruler and acceleration does, so the two tell the sensor's scale from the
  // board's.
  Mat3 forces = Mat3::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    forces += fit.covariance_of<3>([axis](const ImuSampleFit& s) {
      const double force = s.predicted.accel[axis] - s.bias.accel[axis];
      return Vec3(force + s.gravity[axis], -s.gravity[axis], s.measured.accel[axis] - force);
    });
  }
  const Vec2 scales = solve_symmetric(forces.topLeftCorner<2, 2>() + 0.1 * Mat2::Identity(),
                                      forces.topRightCorner<2, 1>());
  if (const auto severity = rules::kLengthScale.if_above(scales.cwiseAbs().maxCoeff())) {
    findings.push_back({rules::kLengthScale, *severity,
                        fmt::format("The accelerometer reads {:+.1f} % against the accelerations "
                                    "that the board shows, and {:+.1f} % against gravity.",
                                    100 * scales[0], 100 * scales[1]),
                        std::abs(scales[0]) > 2 * std::abs(scales[1])
                            ? "The board's size is probably misstated: measure the print and "
                              "correct the target file."
                            : "Check the accelerometer's range setting, and apply the maker's "
                              "calibration to its readings."});
  }
}

void judge_overfitting(const ImuFit& fit, Findings& findings) {
  const double least = rules::kImuOverfitted.warn * std::sqrt(fit.noise_seen.rate_hz);
  if (fit.gyro_rms < least * fit.noise_seen.gyro_density &&
      fit.accel_rms < least * fit.noise_seen.accel_density && fit.noise_seen.accel_density > 1e-4) {
    findings.push_back({rules::kImuOverfitted, Severity::kWarn,
                        "The IMU's residuals are far below its noise: the trajectory absorbs its "
                        "readings, which can pull the lever arm towards zero.",
                        "Record the IMU at 100 Hz or more."});
  }
}

void judge_intrinsics(const Imu& imu, const ImuIntrinsics& found, Findings& findings) {
  if (found.is_ideal()) return;
  std::vector<std::string> parts;
  double worst = 0;
  for (const auto& [name, matrix] : {std::pair("gyroscope", found.gyro_matrix),
                                     std::pair("accelerometer", found.accel_matrix)}) {
    if (matrix.isIdentity(0)) continue;
    const Mat3 error = (matrix - Mat3::Identity()).cwiseAbs();
    worst = std::max(worst, error.maxCoeff());
    parts.push_back(
        fmt::format("the {}'s scales are off by up to {:.2f} % and its axes by {:.2f} degrees",
                    name, 100 * error.diagonal().maxCoeff(),
                    to_degrees((error - Mat3(error.diagonal().asDiagonal())).maxCoeff())));
  }
  if (!found.g_sensitivity.isZero(0))
    parts.push_back(
        fmt::format("the gyroscope reads up to {:.3f} deg/s for each g",
                    to_degrees(kStandardGravity * found.g_sensitivity.cwiseAbs().maxCoeff())));
  if (!found.accel_levers.isZero(0))
    parts.push_back(fmt::format("the accelerometers sit up to {:.1f} mm apart",
                                1e3 * found.accel_levers.colwise().norm().maxCoeff()));
  const Severity severity = rules::kImuIntrinsics.if_above(worst).value_or(Severity::kInfo);
  findings.push_back(
      {rules::kImuIntrinsics, severity,
       fmt::format("{} was fitted with intrinsics: {}.", imu.name, fmt::join(parts, "; ")),
       severity == Severity::kFail
           ? "That is too much for a sound IMU. Check its range settings and units."
           : "The result is for samples that are corrected by them; imu.yaml has the matrices. "
             "For an estimator that cannot do that, calibrate with " +
                 setting("imu-models") + " calibrated."});
}

}  // namespace

void judge_pose_sigmas(const Rig& rig, const Covariance& covariance, const std::string& advice,
                       double timeshift_wander, Findings& findings) {
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const MatX pose = covariance.block(parameter_names::pose(i));
    const Vec3 turn_axis = so3::main_axis(pose.topLeftCorner<3, 3>());
    const Vec3 shift_axis = so3::main_axis(pose.bottomRightCorner<3, 3>());
    const double degrees =
        to_degrees(std::sqrt(turn_axis.dot(pose.topLeftCorner<3, 3>() * turn_axis)));
    const double millimetres =
        1e3 * std::sqrt(shift_axis.dot(pose.bottomRightCorner<3, 3>() * shift_axis));
    // A time shift that was held has no sigma.
    const std::optional<VecX> seconds = covariance.sigmas(parameter_names::timeshift(i));
    const double milliseconds =
        seconds ? 1e3 * std::sqrt(square((*seconds)[0]) - square(timeshift_wander)) : 0;
    if (const auto severity = weakness(degrees, millimetres, milliseconds)) {
      findings.push_back(
          {rules::kWeakExcitation, *severity,
           fmt::format("{}'s translation to the IMU is uncertain by {:.0f} mm along its {}, its "
                       "rotation by {:.2f} degrees about its {}, and its time shift by {:.2f} ms.",
                       rig.cameras[i].name, millimetres, axis_words(shift_axis), degrees,
                       axis_words(turn_axis), milliseconds),
           advice});
    }
  }
}

void judge_excitation(const Rig& rig, const Covariance& covariance, const Excitation& excitation,
                      double timeshift_wander, Findings& findings) {
  const auto& [rate, across, main_axis, undetermined, acceleration, is_vertical] = excitation;
  const Camera& camera = rig.cameras.front();
  const Vec3 axis = camera.T_cam_body.R * main_axis;
  const std::string all_axes =
      "Record again, and rotate the rig briskly about all three axes, the optical axis too, while "
      "moving it along them.";
  if (undetermined == 3) {
    findings.push_back(
        {rules::kWeakExcitation, Severity::kFail,
         fmt::format("The rig hardly rotated ({:.3f} rad/s RMS), so the translation between "
                     "camera and IMU is undetermined in every direction.",
                     rate),
         all_axes});
  } else if (undetermined == 1) {
    findings.push_back(
        {rules::kWeakExcitation, Severity::kFail,
         fmt::format("The rig rotated about one axis only ({:.3f} rad/s RMS about the others), "
                     "so the translation between camera and IMU is undetermined along {}'s {}.{}",
                     across, camera.name, axis_words(axis),
                     is_vertical ? " That is its height above the IMU." : ""),
         turns_to_add(axis) +
             (is_vertical ? " On a ground robot, give the heights of the camera and the IMU with " +
                                setting("heights") + " instead."
                          : "")});
  } else {
    judge_pose_sigmas(rig, covariance,
                      square(across) < 0.1 * square(rate) ? turns_to_add(axis) : all_axes,
                      timeshift_wander, findings);
  }
}

void judge_imu(const Imu& imu, const ImuFit& fit, Source source, Findings& findings) {
  if (fit.noise_stated) judge_stated_noise(fit.noise_seen, *fit.noise_stated, findings);
  // On a scene the scales are always free, and the readings are low-passed.
  if (source != Source::kScene) {
    judge_scales(fit, findings);
    judge_overfitting(fit, findings);
  }
  judge_intrinsics(imu, fit.intrinsics_found, findings);
  if (fit.accel_lag == 0) return;
  findings.push_back(
      {rules::kAccelLag,
       rules::kAccelLag.if_above(1e3 * std::abs(fit.accel_lag)).value_or(Severity::kInfo),
       fmt::format("{}'s accelerometer is {:.1f} ms {} its gyroscope. That was modelled, and the "
                   "time shift is the gyroscope's.",
                   imu.name, 1e3 * std::abs(fit.accel_lag),
                   fit.accel_lag > 0 ? "behind" : "ahead of"),
       "Give both sensors the same filter and rate, or move the accelerometer's readings by that "
       "much in the driver."});
}

void judge_continuity(const Continuity& continuity, Source source, Findings& findings) {
  const auto& [duration, pieces, readings, clipped, bridged, long_gaps, filmed, with_imu] =
      continuity;
  if (with_imu < rules::kImuMostlyCovers.warn * filmed) {
    findings.push_back(
        {rules::kImuPartial,
         rules::kImuPartial.if_below(with_imu / filmed).value_or(Severity::kInfo),
         fmt::format("The IMU ran for only {:.1f} s of the {:.1f} s in which the board was filmed. "
                     "Its place and the time shift come from that part.",
                     with_imu, filmed),
         "Start the IMU before the cameras, and stop it after them."});
  }
  if (clipped > 0) {
    const double share = static_cast<double>(clipped) / static_cast<double>(readings);
    findings.push_back(
        {rules::kImuSaturated, rules::kImuSaturated.if_above(share).value(),
         fmt::format(
             "{} IMU samples ({:.1f} %) are at the end of the sensor's range, and were left out.",
             clipped, 100 * share),
         "Set a wider range, or move more gently."});
  }
  if (bridged + long_gaps > 0) {
    findings.push_back(
        {rules::kImuGaps, Severity::kInfo,
         fmt::format("{} missing IMU samples were bridged, and {} longer gaps left out.", bridged,
                     long_gaps),
         "If the IMU also drops samples in service, check its driver and cable."});
  }
  if (pieces > 1) {
    const bool is_scene = source == Source::kScene;
    findings.push_back(
        {rules::kTrajectorySplit, Severity::kInfo,
         fmt::format("{}, so the motion was solved in {} pieces, {:.1f} s in all.",
                     is_scene
                         ? "Only the liveliest stretches with features and IMU samples were used"
                         : "The board or the IMU was missing at times",
                     pieces, duration),
         is_scene ? "That is usual for a long log, and needs nothing."
                  : "Keeping the board in view makes the most of a recording."});
  }
}

void judge_clocks(const Rig& rig, const Covariance& covariance, double duration,
                  Findings& findings) {
  const auto judge_offset = [&](const std::string& name, double timeshift) {
    if (std::abs(timeshift) < rules::kClockOffset.warn) return;
    findings.push_back(
        {rules::kClockOffset, Severity::kWarn,
         fmt::format("{}'s clock is {:.3f} s from {}'s.", name, timeshift, rig.imus.front().name),
         "Clocks this far apart are not synchronised, so the time shift may hold "
         "for this recording only. Stamp both sensors by one clock."});
  };
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    judge_offset(camera.name, camera.timeshift);
    const std::optional<VecX> sigma = covariance.sigmas(parameter_names::clock_drift(i));
    if (!sigma) continue;
    const double drift = camera.clock_drift;
    findings.push_back(
        {rules::kClockDrift,
         std::abs(drift) > std::max(3 * (*sigma)[0], 1e-3 * rules::kClockDrift.warn / duration)
             ? Severity::kWarn
             : Severity::kInfo,
         fmt::format("{}'s clock runs {:.1f} ± {:.1f} ppm {} against the IMU's, which is {:.2f} ms "
                     "over this recording. The time shift is that of its middle.",
                     camera.name, 1e6 * std::abs(drift), 1e6 * (*sigma)[0],
                     drift < 0 ? "fast" : "slow", 1e3 * std::abs(drift) * duration),
         "No fixed time shift holds for long. Stamp both sensors by one clock, or have the "
         "estimator track the offset."});
  }
  for (std::size_t i = 1; i < rig.imus.size(); ++i) {
    const Imu& imu = rig.imus[i];
    judge_offset(imu.name, imu.timeshift);
    const VecX sigmas = covariance.sigmas(parameter_names::imu_pose(i)).value();
    const double degrees = to_degrees(sigmas.head<3>().maxCoeff());
    const double millimetres = 1e3 * sigmas.tail<3>().maxCoeff();
    if (const auto severity = weakness(degrees, millimetres, 0)) {
      findings.push_back({rules::kWeakExcitation, *severity,
                          fmt::format("{}'s pose is uncertain by {:.2f} degrees and {:.0f} mm.",
                                      imu.name, degrees, millimetres),
                          "Record again, and rotate the rig briskly about all three axes."});
    }
  }
}

}  // namespace boresight::calib
