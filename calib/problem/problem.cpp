#include "calib/problem/problem.h"

#include <algorithm>
#include <cmath>

#include "math/linear/dense.h"

namespace boresight::calib {

/// Far more than the usual three, since real residuals are correlated.
constexpr double kFormalSigmas = 6;

ScoreTest significant_above(double least, double most) {
  return [least, most](const VecX& values, const VecX& sigmas) {
    return (values.array().abs() > (double{kFormalSigmas} * sigmas.array()).max(least)).any() &&
           values.cwiseAbs().maxCoeff() <= most;
  };
}

void Problem::name(const double* block, std::vector<std::string> names, const MatX& jacobian) {
  const Eigen::Index count = std::ssize(names);
  if (count == 0) return;
  named_.push_back({block, jacobian.size() > 0 ? jacobian : MatX::Identity(count, count)});
  std::ranges::move(names, std::back_inserter(names_));
}

void Problem::add_extrinsics(PoseBlock& T_sensor_body) {
  add_shared_block(block_of(T_sensor_body.step));
  // A radian about the present rotation, and a metre about the body's origin.
  add_prior(T_sensor_body.step.data(), (Vec6() << Vec3::Zero(), -T_sensor_body.base.t).finished(),
            Vec6::Ones());
}

void Problem::add_timeshift(double& seconds, std::vector<std::string> names) {
  add_shared_block(block_of(seconds));
  add_prior(&seconds, Vec<1>(seconds), Vec<1>(0.05));
  name(&seconds, std::move(names));
}

void Problem::add_optional_block(std::span<double> values, double sigma,
                                 std::vector<std::string> names, Use& use, ScoreTest test) {
  if (use == Use::kOff) return;
  add_shared_block(values);
  add_prior(values.data(), VecX::Zero(std::ssize(values)),
            VecX::Constant(std::ssize(values), sigma));
  if (use == Use::kOn) return name(values.data(), std::move(names));
  add_score_test(values, use, std::move(test));
}

void Problem::add_score_test(std::span<double> values, Use& use, ScoreTest test) {
  hold(values.data());
  trials_.push_back({values, &use, std::move(test)});
}

int Problem::add_noise_level(double& sigma, double lowest, double highest) {
  sigma = std::clamp(sigma, lowest, highest);
  sigmas_.push_back(&sigma);
  limits_.push_back({lowest / sigma, highest / sigma});
  return static_cast<int>(limits_.size()) - 1;
}

double Problem::estimate_noise(int max_iterations) {
  equations_ = normal_equations(static_cast<int>(limits_.size()));
  scales_ = equations_.noise_scales(limits_, max_iterations);
  double largest = 0;
  for (std::size_t i = 1; i < scales_.size(); ++i) {
    *sigmas_[i] *= scales_[i];
    largest = std::max(largest, std::abs(std::log(scales_[i])));
  }
  return largest;
}

bool Problem::run_score_tests(bool is_last_look) {
  if (trials_.empty()) return false;
  const auto [step, covariance] = equations_.trailing_solution(scales_);
  std::optional<std::array<VecX, 2>> apart;
  VecX resampled;
  std::optional<std::size_t> simplest;
  std::ranges::stable_sort(trials_, {}, [](const Trial& trial) { return trial.values.size(); });
  for (const auto& [values, use, test] : trials_) {
    // What one parameter explains must not be left to many, so those wait for a round.
    if (simplest == 1U && values.size() > 1 && !is_last_look) break;
    const auto own = Eigen::seqN(shared_offset(values.data()), std::ssize(values));
    const Eigen::Map<VecX> held(values.data(), own.size());
    if (!test(held + step(own), covariance.diagonal()(own).cwiseSqrt())) continue;
    if (!apart) {
      const TimeBlocks by_time = time_blocks(equations_, scales_);
      apart = {step + by_time.halves()[0].step(), step + by_time.halves()[1].step()};
      resampled = resampled_covariance(by_time).diagonal().cwiseSqrt();
    }
    // A resampled sigma is no understatement, so a group needs only four. One parameter needs
    // two, as it costs little, and if it were left out a group would stand in for it.
    const double needed = values.size() > 1 ? 4 : 2;
    if (!test(held + step(own), needed / kFormalSigmas * resampled(own))) continue;
    const VecX first = held + (*apart)[0](own);
    const VecX second = held + (*apart)[1](own);
    if ((first - second).norm() > std::min(first.norm(), second.norm())) continue;
    *use = Use::kOn;
    simplest = simplest.value_or(values.size());
  }
  for (const Trial& trial : trials_) {
    if (*trial.use != Use::kOn && (is_last_look || !simplest)) *trial.use = Use::kOff;
  }
  return true;
}

Posterior Problem::posterior(bool converged) const {
  MatX map = MatX::Zero(std::ssize(names_), shared_size());
  Eigen::Index row = 0;
  for (const auto& [block, jacobian] : named_) {
    map.block(row, shared_offset(block), jacobian.rows(), jacobian.cols()) = jacobian;
    row += jacobian.rows();
  }
  const auto [step, covariance] = equations_.trailing_solution(scales_);
  Posterior result{converged, {names_}, product(map, step), time_blocks(equations_, scales_), map};
  result.covariance = result.named(covariance);
  return result;
}

}  // namespace boresight::calib
