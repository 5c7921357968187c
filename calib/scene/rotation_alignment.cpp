#include "calib/scene/rotation_alignment.h"

#include <algorithm>

#include "calib/init/rate_alignment.h"
#include "calib/problem/problem.h"
#include "calib/scene/turns.h"
#include "math/parallel/loops.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr struct RotationAlignmentOptions {
  std::size_t least_turns = 10;
  /// The gyroscope's RMS rate about its mean, in rad/s. Slower turning is of the size of the errors
  /// that a camera's translation leaves in its turns.
  double least_rate = 0.05;
  /// What the fit leaves of the turns, as a share of them. Unrelated motions leave all.
  double most_misfit = 0.5;
  /// The priors' sigmas: of the rotation about its start, which holds an axis that the rig never
  /// turned across, and of the bias in rad/s.
  double rotation_sigma = 0.1, timeshift_sigma = 0.05, bias_sigma = 0.2;
  double loss_sigmas = 3;
  int rounds = 4;  ///< The noise level falls from that of the start to that of the turns.
} kRotations;

struct TurnParameters {
  Mat3 R_cam_imu;
  double timeshift = 0;
  Vec3 bias = Vec3::Zero();
};

/// The gyroscope's mean reading during a turn, if it ran.
std::optional<Vec3> gyro_during(const Turn& turn, double timeshift, const ImuSignal& signal) {
  const TimeSpan span{turn.span.begin + timeshift, turn.span.end + timeshift};
  return signal.covers(span) ? std::optional<Vec3>(signal.mean(span).head<3>()) : std::nullopt;
}

struct TurnFit {
  TurnParameters values;
  double noise = INFINITY;  ///< The robust sigma of the weighted residuals.
  double spread = 0;        ///< The same of the gyroscope's readings about their mean,
  double rate = 0;          ///< and their RMS with no weights, in rad/s.
  MatX covariance;          ///< Of the rotation, the time shift and the bias.
};

/// The turns that the gyroscope covers, linearised in the rotation, the time shift and the bias.
struct LinearTurn {
  Mat<3, 7> jacobian;
  Vec3 residual;
};

std::vector<LinearTurn> linearise_turns(std::span<const Turn> turns, const ImuSignal& signal,
                                        TurnFit& fit) {
  constexpr double kStep = 0.01;  // Seconds: over several samples, to calm their noise.
  const auto& [R, timeshift, bias] = fit.values;
  std::vector<LinearTurn> rows;
  std::vector<std::pair<Mat3, Vec3>> readings;
  Vec3 mean = Vec3::Zero();
  for (const Turn& turn : turns) {
    const std::optional<Vec3> before = gyro_during(turn, timeshift - kStep, signal);
    const std::optional<Vec3> after = gyro_during(turn, timeshift + kStep, signal);
    if (!before || !after) continue;
    const Vec3 rate = R * (gyro_during(turn, timeshift, signal).value_or(*after) - bias);
    Mat<3, 7> jacobian;
    jacobian << -so3::hat(rate), R * (*after - *before) / (2 * kStep), -R;
    rows.push_back({turn.root * jacobian, turn.root * (rate - turn.rate)});
    readings.emplace_back(turn.root, rate);
    mean += rate;
  }
  if (rows.size() < kRotations.least_turns) return {};
  const auto count = static_cast<double>(rows.size());
  std::vector<double> errors;
  std::vector<double> spreads;
  double squares = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Vec3 off = readings[i].second - mean / count;
    errors.push_back(rows[i].residual.norm());
    spreads.push_back((readings[i].first * off).norm());
    squares += off.squaredNorm();
  }
  constexpr double kMedianNorm = 1.538;  // Of three normal components, in sigmas.
  fit.noise = median(errors) / kMedianNorm + 1e-12;
  fit.spread = median(spreads) / kMedianNorm;
  fit.rate = std::sqrt(squares / count);
  return rows;
}

TurnFit fit_turns(std::span<const Turn> turns, const TurnParameters& start,
                  const ImuSignal& signal) {
  TurnFit fit{start};
  for (int round = 0;; ++round) {
    const std::vector<LinearTurn> rows = linearise_turns(turns, signal, fit);
    if (rows.empty()) return {start};
    if (round == kRotations.rounds) return fit;
    auto& [R, timeshift, bias] = fit.values;
    Vec<7> mean;
    Vec<7> sigmas;
    mean << so3::log(start.R_cam_imu * R.transpose()), start.timeshift - timeshift, -bias;
    sigmas << Vec3::Constant(kRotations.rotation_sigma), kRotations.timeshift_sigma,
        Vec3::Constant(kRotations.bias_sigma);
    TimeBlocks problem{
        {sigmas.cwiseAbs2().cwiseInverse().asDiagonal(), -mean.cwiseQuotient(sigmas.cwiseAbs2())},
        std::vector<Quadratic>(kTimeBlocks, {MatX::Zero(7, 7), VecX::Zero(7)})};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto& [jacobian, residual] = rows[i];
      const double weight =
          Loss::cauchy(kRotations.loss_sigmas * fit.noise).weight(residual.squaredNorm()) /
          square(fit.noise);
      problem.blocks[kTimeBlocks * i / rows.size()] +=
          {weight * jacobian.transpose() * jacobian, weight * jacobian.transpose() * residual};
    }
    const Vec<7> step = problem.step();
    if (!step.allFinite()) return {start};
    R = so3::exp(step.head<3>()) * R;
    timeshift += step[3];
    bias += step.tail<3>();
    if (round + 1 == kRotations.rounds) fit.covariance = resampled_covariance(problem);
  }
}

/// From the given values, unless a search of all rotations and shifts fits twice as well.
TurnFit fit_camera_turns(const Camera& camera, std::vector<Turn> turns, const ImuSignal& signal) {
  TurnFit fit = fit_turns(turns, {camera.T_cam_body.R, camera.timeshift}, signal);
  std::vector<CameraRate> rates;
  for (const Turn& turn : turns)
    rates.push_back(
        {{turn.span.begin + camera.timeshift, turn.span.end + camera.timeshift}, turn.rate});
  if (const std::optional<RateAlignment> found = align_rates(rates, signal)) {
    // A hundredth of the weight goes to the given rotation, which then settles an open axis.
    const Mat3 R =
        so3::nearest(found->correlation + 0.01 * found->correlation.norm() * camera.T_cam_body.R);
    const TurnFit other =
        fit_turns(turns, {R, camera.timeshift + found->timeshift, found->gyro_bias(R)}, signal);
    if (other.rate > kRotations.least_rate && other.noise < kRotations.most_misfit * fit.noise)
      fit = other;
  }
  // Two views can mistake a sideways move for a turn. Started from the gyroscope, they do not.
  const auto& [R, timeshift, bias] = fit.values;
  parallel_for_each(turns, [&, values = fit.values](Turn& turn) {
    if (const std::optional<Vec3> gyro = gyro_during(turn, values.timeshift, signal))
      turn.fit(so3::exp(-turn.span.length() * values.R_cam_imu * (*gyro - values.bias)));
  });
  std::erase_if(turns, [](const Turn& turn) { return !turn.rate.allFinite(); });
  return fit_turns(turns, {R, timeshift, bias}, signal);
}

}  // namespace

RotationAlignment align_rotations(const Rig& given, std::span<const FeatureTracks> tracks,
                                  const ImuSignal& signal) {
  RotationAlignment result{{given}};
  Covariance& covariance = result.calibration.covariance;
  double least_bias_variance = INFINITY;
  for (std::size_t i = 0; i < given.cameras.size(); ++i) {
    Camera& camera = result.calibration.rig.cameras[i];
    const TurnFit fit = fit_camera_turns(
        camera, find_turns(camera.lens, tracks[i], signal.stamp_of(0), signal.duration()), signal);
    if (fit.covariance.size() == 0) continue;
    if (const double variance = fit.covariance.diagonal().tail<3>().sum();
        variance < least_bias_variance) {
      least_bias_variance = variance;
      result.gyro_bias = fit.values.bias;
    }
    if (!(fit.rate > kRotations.least_rate && fit.noise < kRotations.most_misfit * fit.spread))
      continue;
    camera.T_cam_body.R = fit.values.R_cam_imu;
    camera.timeshift = fit.values.timeshift;
    const std::vector<std::string> pose = parameter_names::pose(i);
    covariance.names.insert(covariance.names.end(), pose.begin(), pose.begin() + 3);
    covariance.names.push_back(parameter_names::timeshift(i).front());
    covariance.matrix.conservativeResizeLike(
        MatX::Zero(std::ssize(covariance.names), std::ssize(covariance.names)));
    covariance.matrix.bottomRightCorner<4, 4>() = fit.covariance.topLeftCorner<4, 4>();
  }
  return result;
}

}  // namespace boresight::calib
