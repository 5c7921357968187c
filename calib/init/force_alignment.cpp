#include "calib/init/force_alignment.h"

#include <limits>
#include <vector>

#include "math/lie/so3.h"

namespace boresight::calib {
namespace {

/// acceleration = R_board_cam R_cam_imu force + gravity
struct ForceSample {
  Mat3 R_board_cam;
  Vec3 acceleration;
  Vec3 force;
};

std::vector<ForceSample> force_samples(std::span<const TimedPose> poses, const ImuSignal& signal,
                                       double shift) {
  constexpr TimeSpan kBaseline{0.14, 0.6};
  std::vector<ForceSample> samples;
  std::size_t before = 0;
  std::size_t after = 0;
  for (std::size_t i = 0; i < poses.size(); i += 1 + poses.size() / 500) {
    const double time = poses[i].time;
    while (poses[before + (before < i ? 1 : 0)].time <= time - kBaseline.begin) ++before;
    while (after + 1 < poses.size() && poses[after].time < time + kBaseline.begin) ++after;
    const double back = time - poses[before].time;
    const double ahead = poses[after].time - time;
    // A box of 0.7 times the width has the spread of the second difference's triangle.
    const TimeSpan span{time + shift - 0.7 * back, time + shift + 0.7 * ahead};
    if (!kBaseline.contains(back) || !kBaseline.contains(ahead) || !signal.covers(span)) continue;
    const Vec3 change = (poses[after].pose.t - poses[i].pose.t) / ahead -
                        (poses[i].pose.t - poses[before].pose.t) / back;
    samples.push_back({poses[i].pose.R, 2 * change / (back + ahead), signal.mean(span).tail<3>()});
  }
  return samples;
}

Vec3 mean_gravity(std::span<const ForceSample> samples, const Mat3& R_cam_imu) {
  Vec3 sum = Vec3::Zero();
  for (const ForceSample& s : samples)
    sum += s.acceleration - s.R_board_cam * (R_cam_imu * s.force);
  return sum / static_cast<double>(samples.size());
}

/// Starts for the rotation: the rates' own turned about their main axis, and the accelerations'.
std::vector<Mat3> starts(std::span<const ForceSample> samples, const RateAlignment& rates) {
  constexpr int kTurns = 24;
  const Mat3 from_rates = so3::nearest(rates.correlation);
  const Vec3 axis = so3::main_axis(rates.correlation * rates.correlation.transpose());

  std::vector<Mat3> rotations;
  for (int i = 0; i < kTurns; ++i)
    rotations.emplace_back(so3::exp(axis * (2 * kPi * i / kTurns)) * from_rates);
  Vec3 mean_force = Vec3::Zero();
  for (const ForceSample& s : samples) mean_force += s.force / static_cast<double>(samples.size());
  Mat3 correlation = Mat3::Zero();
  for (const ForceSample& s : samples) {
    correlation += s.R_board_cam.transpose() * s.acceleration * (s.force - mean_force).transpose();
  }
  rotations.push_back(so3::nearest(correlation));
  return rotations;
}

}  // namespace

Mat3 align_forces(std::span<const TimedPose> T_board_cam, const ImuSignal& signal,
                  const RateAlignment& rates) {
  constexpr double kForceSigma = 0.5;  // m/s^2: the lever arm, the bias and the differences' noise.
  const std::vector<ForceSample> samples = force_samples(T_board_cam, signal, rates.timeshift);
  if (samples.empty()) return so3::nearest(rates.correlation);

  Mat3 best = Mat3::Identity();
  double least = std::numeric_limits<double>::infinity();
  for (const Mat3& R : starts(samples, rates)) {
    const Vec3 gravity = mean_gravity(samples, R);
    double cost = -2 * R.cwiseProduct(rates.correlation).sum() / square(rates.misfit + 1e-3);
    for (const ForceSample& s : samples) {
      cost += (s.acceleration - s.R_board_cam * (R * s.force) - gravity).squaredNorm() /
              square(kForceSigma);
    }
    if (cost >= least) continue;
    least = cost;
    best = R;
  }
  return best;
}

std::optional<double> scale_by_forces(std::span<const TimedPose> T_board_cam,
                                      const ImuSignal& signal, const RateAlignment& rates) {
  constexpr double kLeastCorrelation = 0.5;  // Then a quarter of the variance is shared.
  const std::vector<ForceSample> samples = force_samples(T_board_cam, signal, rates.timeshift);
  if (samples.empty()) return std::nullopt;
  std::optional<double> scale;
  double best = kLeastCorrelation;
  for (const Mat3& R : starts(samples, rates)) {
    Vec3 mean = Vec3::Zero();
    for (const ForceSample& s : samples)
      mean += s.R_board_cam * (R * s.force) / static_cast<double>(samples.size());
    Vec3 sums = Vec3::Zero();
    for (const ForceSample& s : samples) {
      const Vec3 measured = s.R_board_cam * (R * s.force) - mean;
      sums +=
          Vec3(measured.squaredNorm(), measured.dot(s.acceleration), s.acceleration.squaredNorm());
    }
    // The differenced poses are the noisier, so they are regressed on the accelerometer.
    if (const double correlation = sums[1] / std::sqrt(sums[0] * sums[2]); correlation > best)
      std::tie(best, scale) = std::pair(correlation, sums[0] / sums[1]);
  }
  return scale;
}

double force_misfit(std::span<const TimedPose> T_board_cam, const ImuSignal& signal,
                    double timeshift, const Mat3& R_cam_accel) {
  const std::vector<ForceSample> samples = force_samples(T_board_cam, signal, timeshift);
  if (samples.empty()) return 0;
  const Vec3 gravity = mean_gravity(samples, R_cam_accel);
  double sum = 0;
  for (const ForceSample& s : samples)
    sum += (s.acceleration - s.R_board_cam * (R_cam_accel * s.force) - gravity).squaredNorm();
  return std::sqrt(sum / static_cast<double>(samples.size()));
}

}  // namespace boresight::calib
