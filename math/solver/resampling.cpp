#include "math/solver/resampling.h"

#include <algorithm>
#include <cmath>

#include "math/linear/dense.h"
#include "math/linear/symmetric_eigen.h"
#include "math/statistics.h"

namespace boresight::inline math {
namespace {

/// L^-1, with L L^T the normal matrix. It makes the formal covariance the identity.
MatX whitener_of(MatX hessian) {
  constexpr double kRounding = 1e-13;  // Of a diagonal entry; it keeps every pivot positive.
  hessian.diagonal() = (1 + kRounding) * hessian.diagonal().array() + 1e-100;
  return whiten(hessian, MatX::Identity(hessian.rows(), hessian.cols()));
}

/// How far a run of blocks pulls the estimate, in formal sigmas: (I - M)^-1/2 g, with g its
/// gradient and M its share of the information. The factor restores what the fit has absorbed, so
/// that under white noise the mean of g g^T is M. The series stops at a factor of about 4.
VecX pull_of(const Quadratic& run, const MatX& whitener, const VecX& step) {
  constexpr int kTerms = 12;
  VecX term = whitener * (run.gradient + run.hessian * step);
  VecX pull = term;
  for (int k = 1; k < kTerms; ++k) {
    term = (1 - 0.5 / k) * (whitener * VecX(run.hessian * VecX(whitener.transpose() * term)));
    pull += term;
  }
  return pull;
}

/// A row for each run of `length` blocks round the circle. Their gram matrix is the covariance.
MatX pulls_of_runs(const TimeBlocks& problem, int length, const MatX& whitener, const VecX& step) {
  const Eigen::Index count = std::ssize(problem.blocks);
  MatX pulls(count, step.size());
  for (Eigen::Index first = 0; first < count; ++first) {
    Quadratic run = problem.blocks[first];
    for (int i = 1; i < length; ++i) run += problem.blocks[(first + i) % count];
    pulls.row(first) = pull_of(run, whitener, step).transpose() / std::sqrt(length);
  }
  return pulls;
}

}  // namespace

Quadratic TimeBlocks::sum() const {
  Quadratic total = common;
  for (const Quadratic& block : blocks) total += block;
  return total;
}

VecX TimeBlocks::step() const {
  const Quadratic total = sum();
  return solve_symmetric(total.hessian, -total.gradient);
}

MatX TimeBlocks::formal_covariance() const {
  return gram(whitener_of(sum().hessian));
}

std::array<TimeBlocks, 2> TimeBlocks::halves() const {
  const auto middle = blocks.begin() + std::ssize(blocks) / 2;
  return {{{common, {blocks.begin(), middle}}, {common, {middle, blocks.end()}}}};
}

MatX resampled_covariance(const TimeBlocks& problem) {
  constexpr double kConfidence = 0.999;
  const MatX whitener = whitener_of(problem.sum().hessian);
  const VecX step = problem.step();
  const Eigen::Index size = step.size();
  const int count = static_cast<int>(problem.blocks.size());
  // How long errors last is not known, so runs of every length are tried, up to a third: two runs
  // would be one degree of freedom.
  MatX excess = MatX::Identity(size, size);
  bool is_beyond_chance = false;
  for (int length = 1; length == 1 ? count > 1 : 3 * length <= count; length *= 2) {
    const MatX pulls = pulls_of_runs(problem, length, whitener, step);
    const double runs = static_cast<double>(count) / length - 1;
    is_beyond_chance |= runs * pulls.squaredNorm() >
                        chi_square_quantile(runs * static_cast<double>(size), kConfidence);
    const SymmetricEigen over = symmetric_eigen(gram(pulls) - excess);
    excess += gram(over.values.cwiseMax(0).cwiseSqrt().asDiagonal() * over.vectors.transpose());
  }
  if (!is_beyond_chance || !excess.allFinite()) return gram(whitener);
  const MatX covariance = product(whitener.transpose(), product(excess, whitener));
  return 0.5 * (covariance + covariance.transpose());
}

}  // namespace boresight::inline math
