#include <ceres/ceres.h>
#include <gtest/gtest.h>

#include "math/linear/dense.h"
#include "math/solver/least_squares.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight::inline math {
namespace {

TEST(LeastSquares, FindsTheNoiseOfARandomWalkAndOfItsMeasurements) {
  RandomValues random;
  std::vector<Vec<1>> path(3000, Vec<1>(0.0));
  LeastSquares problem;
  double truth = 0;
  for (std::size_t i = 0; i < path.size(); ++i) {
    truth += random.normal(0.5);
    problem.add_local_block(block_of(path[i]));
    problem.add_linear_residual(Vec<1>(1.0), Vec<1>(random.normal(3) - truth), {block_of(path[i])},
                                {{0, 1}});
    if (i > 0)
      problem.add_linear_residual(Mat<1, 2>(-1, 1), Vec<1>(0.0),
                                  {block_of(path[i - 1]), block_of(path[i])}, {{1, 1}});
  }
  ASSERT_TRUE(problem.solve({}).converged);
  const std::vector<ScaleLimits> limits(2, {0.01, 100});
  const std::vector<double> scales = problem.normal_equations(2).noise_scales(limits);
  EXPECT_NEAR(scales[0], 3, 0.15);
  EXPECT_NEAR(scales[1], 0.5, 0.12);
}

/// A link of Rosenbrock's chain, whose valley a shared parameter bends.
struct ValleyLink {
  double aim;

  template <class T>
  bool operator()(const T* a, const T* b, const T* bend, T* residuals) const {
    residuals[0] = 10.0 * (*b - *bend * *a * *a);
    residuals[1] = aim - *a;
    return true;
  }
};

TEST(LeastSquares, FindsTheMinimumThatCeresFindsWithOrWithoutABound) {
  using Cost = ceres::AutoDiffCostFunction<ValleyLink, 2, 1, 1, 1>;
  for (const double upper : {10.0, 0.9}) {
    RandomValues random;
    std::vector<double> ours(41, 0.8);
    std::vector<double> theirs = ours;
    LeastSquares problem;
    ceres::Problem reference;
    for (int i = 0; i < 40; ++i) problem.add_local_block({&ours[i], 1});
    problem.add_shared_block({&ours[40], 1}, Vec<1>(0.0), Vec<1>(upper));
    for (int i = 0; i < 39; ++i) {
      const double aim = 1 + random.normal(0.1);
      problem.add_residual(std::make_unique<Cost>(new ValleyLink{aim}),
                           {&ours[i], &ours[i + 1], &ours[40]});
      reference.AddResidualBlock(new Cost(new ValleyLink{aim}), nullptr, &theirs[i], &theirs[i + 1],
                                 &theirs[40]);
    }
    if (upper < 1) {
      theirs[40] = upper;
      reference.SetParameterBlockConstant(&theirs[40]);
    }
    ceres::Solver::Options options;
    options.function_tolerance = 1e-14;
    options.max_num_iterations = 500;
    ceres::Solver::Summary expected;
    ceres::Solve(options, &reference, &expected);
    const SolveSummary found = problem.solve({500, 1e-14});
    EXPECT_TRUE(found.converged);
    EXPECT_NEAR(found.cost, 2 * expected.final_cost, 1e-8);
    EXPECT_NEAR(ours[40], theirs[40], 1e-5);
  }
}

struct LinePoint {
  double x;
  double y;
  template <class T>
  bool operator()(const T* line, T* residual) const {
    *residual = line[0] * x + line[1] - y;
    return true;
  }
};

TEST(LeastSquares, FindsTheMinimumThatCeresFindsUnderEachRobustLoss) {
  using Cost = ceres::AutoDiffCostFunction<LinePoint, 1, 2>;
  for (const Loss loss : {Loss::huber(0.3), Loss::cauchy(0.3)}) {
    RandomValues random;
    Vec2 ours(1, 0);
    Vec2 theirs = ours;
    LeastSquares problem;
    ceres::Problem reference;
    problem.add_shared_block(block_of(ours));
    for (int i = 0; i < 100; ++i) {
      const double x = random.uniform(-1, 1);
      const LinePoint point{x, 2 * x + 1 + random.normal(0.1) + (i % 5 == 0 ? 30 : 0)};
      problem.add_residual(std::make_unique<Cost>(new LinePoint(point)), {ours.data()}, {}, loss);
      ceres::LossFunction* same = nullptr;
      if (loss.kind == Loss::Kind::kHuber)
        same = new ceres::HuberLoss(loss.scale);
      else
        same = new ceres::CauchyLoss(loss.scale);
      reference.AddResidualBlock(new Cost(new LinePoint(point)), same, theirs.data());
    }
    ceres::Solver::Options options;
    options.function_tolerance = 1e-14;
    ceres::Solver::Summary expected;
    ceres::Solve(options, &reference, &expected);
    EXPECT_NEAR(problem.solve({100, 1e-14}).cost, 2 * expected.final_cost, 1e-6);
    EXPECT_THAT(ours, MatrixNear(theirs, 1e-5));
    EXPECT_THAT(ours, MatrixNear(Vec2(2, 1), 0.15));
  }
}

}  // namespace
}  // namespace boresight::inline math
