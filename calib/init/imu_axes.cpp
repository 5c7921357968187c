#include "calib/init/imu_axes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "calib/init/force_alignment.h"
#include "core/catalogue/calibration.h"
#include "math/lie/so3.h"
#include "math/statistics.h"
#include "models/imu/imu.h"

namespace boresight::calib {
namespace {

/// Bit i negates axis i.
Mat3 axis_signs(unsigned bits) {
  return Vec3((bits & 1U) != 0 ? -1 : 1, (bits & 2U) != 0 ? -1 : 1, (bits & 4U) != 0 ? -1 : 1)
      .asDiagonal();
}

std::string negated_axes(const char* sensor, unsigned bits) {
  std::vector<char> axes;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if ((bits >> axis & 1U) != 0) axes.push_back("xyz"[axis]);
  }
  if (bits == 7) return fmt::format("the whole {} is negated", sensor);
  return fmt::format("the {}'s {} {} negated", sensor, fmt::join(axes, " and "),
                     axes.size() == 1 ? "axis is" : "axes are");
}

/// A whole sensor with the other sign is one mistake.
int mistakes(unsigned bits) {
  return bits == 7 ? 1 : std::popcount(bits);
}

struct AxisFault {
  unsigned gyro;             ///< As for axis_signs().
  unsigned accel;            ///< Likewise, for its columns as they are.
  std::array<int, 3> order;  ///< The gyroscope's axis that each of those columns holds.

  Finding finding() const {
    // A mirror turns the cameras' motion left-handed, which the gyroscope cannot tell.
    if (gyro == 0 && accel == 7 && std::ranges::is_sorted(order))
      return {rules::kImuAxes, Severity::kFail,
              "The IMU does not fit the cameras' motion as it is. It does if the whole "
              "accelerometer is negated, and just as well if the images are mirrored.",
              "At rest the accelerometer must read +9.8 m/s^2 upwards; iOS gives the other sign. "
              "If it does, turn the camera's mirroring off: a board with no codes cannot show it."};
    std::vector<std::string> causes;
    if (!std::ranges::is_sorted(order))
      causes.push_back(fmt::format(
          "the accelerometer's columns are in the order {}, {}, {} of the gyroscope's axes",
          "xyz"[order[0]], "xyz"[order[1]], "xyz"[order[2]]));
    if (gyro != 0) causes.push_back(negated_axes("gyroscope", gyro));
    if (accel != 0) causes.push_back(negated_axes("accelerometer", accel));
    return {rules::kImuAxes, Severity::kFail,
            fmt::format("The IMU does not fit the cameras' motion as it is, but does if {}.",
                        fmt::join(causes, ", and ")),
            "Mend that in the driver: both sensors must be on the same right-handed axes."};
  }
};

}  // namespace

void require_gravity(const ImuSignal& signal) {
  std::vector<double> sizes;
  for (const ImuReading& reading : signal.readings()) sizes.push_back(reading.accel.norm());
  if (median(sizes) > rules::kNoGravity.fail * kStandardGravity) return;
  throw ImuFault{{rules::kNoGravity, Severity::kFail,
                  fmt::format("The accelerometer reads {:.2g} m/s^2 as a rule, so gravity has been "
                              "subtracted from it.",
                              median(sizes)),
                  "Record the raw accelerometer, not a filter's linear acceleration."}};
}

void require_right_axes(std::span<const TimedPose> T_board_cam, const ImuSignal& signal,
                        const RateAlignment& rates, const Mat3& R_cam_imu) {
  // The share of the rates that is not explained, and likewise of a brisk acceleration.
  const auto misfit = [&](const RateAlignment& fit, const Mat3& R_cam_accel) {
    constexpr double kBrisk = 5;
    return fit.misfit / std::max(fit.camera_spread, 0.2) +
           force_misfit(T_board_cam, signal, fit.timeshift, R_cam_accel) / kBrisk;
  };
  const double as_given = misfit(rates, R_cam_imu);
  if (as_given < 0.3) return;
  // Negating all three axes changes the handedness; the other patterns differ from these two by
  // turns.
  const std::array<std::optional<RateAlignment>, 2> fits{
      rates, align_rates(T_board_cam, signal.with_gyro_negated())};
  double least = 0.5 * as_given;
  std::optional<AxisFault> best;
  std::array order{0, 1, 2};
  do {
    const bool is_ordered = std::ranges::is_sorted(order);
    Mat3 unshuffle;
    unshuffle << Vec3::Unit(order[0]), Vec3::Unit(order[1]), Vec3::Unit(order[2]);
    for (unsigned gyro = 0; gyro < (is_ordered ? 8 : 1); ++gyro) {
      const bool mirrors = std::popcount(gyro) % 2 == 1;
      const std::optional<RateAlignment>& fit = fits[mirrors ? 1 : 0];
      for (unsigned accel = is_ordered && gyro == 0 ? 1 : 0; accel < 8 && fit; ++accel) {
        const Mat3 R_cam_true =
            (mirrors ? -1 : 1) * so3::nearest(fit->correlation) * axis_signs(gyro);
        // Of faults that fit alike, the one with the fewest changes is the likeliest.
        const double score = misfit(*fit, R_cam_true * unshuffle * axis_signs(accel)) +
                             1e-3 * (mistakes(gyro) + mistakes(accel) + (is_ordered ? 0 : 2)) +
                             1e-4 * std::popcount(accel);
        if (score >= least) continue;
        least = score;
        best = {gyro, accel, order};
      }
    }
  } while (std::ranges::next_permutation(order).found);
  if (best) throw ImuFault{best->finding()};
}

}  // namespace boresight::calib
