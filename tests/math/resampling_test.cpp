#include <gtest/gtest.h>

#include "math/linear/dense.h"
#include "math/solver/least_squares.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight {
namespace {

/// A straight line through 240 points, whose errors have unit variance and last for `memory`
/// points.
struct LineFit {
  Vec2 line = Vec2::Zero();  ///< Truly zero.
  TimeBlocks by_time;

  LineFit(RandomValues& random, double memory) {
    const double kept = std::exp(-1 / memory);
    LeastSquares problem;
    problem.add_shared_block(block_of(line));
    double error = random.normal(1);
    for (int i = 0; i < 240; ++i) {
      error = kept * error + random.normal(std::sqrt(1 - square(kept)));
      problem.set_time_block(i / 10);
      problem.add_linear_residual(Vec2(1, i / 120.0 - 1).transpose(), Vec<1>(-error),
                                  {block_of(line)});
    }
    problem.solve({.near_solution = true});
    by_time = problem.time_blocks(problem.normal_equations(1), std::array{1.0});
  }
};

TEST(Resampling, LeavesWhiteNoiseAloneAndCoversErrorsThatLast) {
  constexpr int kTrials = 200;
  RandomValues random;
  int widened = 0;
  double formal = 0;
  double within_two = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const LineFit white(random, 0.01);
    widened += resampled_covariance(white.by_time)(0, 0) > 1.001 / 240 ? 1 : 0;
    const LineFit lasting(random, 8);
    formal += square(lasting.line[0]) / lasting.by_time.formal_covariance()(0, 0) / kTrials;
    within_two += square(lasting.line[0]) < 4 * resampled_covariance(lasting.by_time)(0, 0) ? 1 : 0;
  }
  // The level is nominal: the ends of a line say more than its middle, so there are fewer freedoms.
  EXPECT_LE(widened, kTrials / 20);
  EXPECT_GT(formal, 10);
  EXPECT_GT(within_two / kTrials, 0.9);
  EXPECT_LT(within_two / kTrials, 0.995);
}

TEST(Resampling, EachHalfIsWhatItGivesAloneOnceTheLocalsAreEliminated) {
  RandomValues random;
  Vec2 shared = random.vector<2>();
  std::vector<double> locals(8, 0.3);
  LeastSquares problem;
  problem.add_shared_block(block_of(shared));
  MatX rows = MatX::Zero(32, 10);
  const VecX offsets = random.vector<32>();
  for (int i = 0; i < 8; ++i) {
    const MatX own = random.vector<12>().reshaped(4, 3);
    rows.block(4 * i, 0, 4, 2) = own.leftCols(2);
    rows.block(4 * i, 2 + i, 4, 1) = own.rightCols(1);
    problem.add_local_block(block_of(locals[i]), i);
    problem.set_time_block(i);
    problem.add_linear_residual(own, offsets.segment(4 * i, 4),
                                {block_of(shared), block_of(locals[i])});
  }
  problem.solve({.near_solution = true});
  const TimeBlocks by_time = problem.time_blocks(problem.normal_equations(1), std::array{1.0});
  EXPECT_THAT(
      by_time.formal_covariance(),
      MatrixNear(MatX(solve_symmetric(gram(rows), MatX::Identity(10, 10)).topLeftCorner(2, 2)),
                 1e-9));
  const MatX early = rows.topLeftCorner(16, 6);
  const VecX alone = solve_symmetric(gram(early), -product(early.transpose(), offsets.head(16)));
  EXPECT_THAT(VecX(shared + by_time.halves()[0].step()), MatrixNear(VecX(alone.head(2)), 1e-8));
}

}  // namespace
}  // namespace boresight
