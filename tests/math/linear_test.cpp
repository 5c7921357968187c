#include "math/arctangent.h"
#include "math/linear/dense.h"
#include "math/solver/arrow_factor.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"
#include "tests/support/vector_widths.h"

namespace boresight::inline math {
namespace {

MatX random_matrix(RandomValues& random, int rows, int columns) {
  MatX matrix(rows, columns);
  for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix(i) = random.normal();
  return matrix;
}

/// A matrix of the given shape that is positive definite, and the same with all its zeros.
std::pair<SkylineMatrix, MatX> random_skyline(RandomValues& random, const std::vector<int>& first) {
  SkylineMatrix matrix(first);
  MatX dense = MatX::Zero(matrix.size(), matrix.size());
  for (int i = 0; i < matrix.size(); ++i) {
    for (int j = first[i]; j <= i; ++j)
      matrix.at(i, j) = dense(i, j) = dense(j, i) = i == j ? 60 : random.normal();
  }
  return {matrix, dense};
}

TEST(AngleOf, AgreesWithTheLibrarysArctangentAllRound) {
  RandomValues random;
  for (int i = 0; i < 100'000; ++i) {
    const double sine = std::pow(10.0, random.uniform(-9, 2));
    const double cosine = i % 2 == 0 ? random.normal() : random.normal(sine);
    const double expected = std::atan2(sine, cosine);
    ASSERT_NEAR(angle_of(sine, cosine), expected, 5e-16 * expected) << sine << ' ' << cosine;
  }
  for (const double sine : {0.0, 1.0, double{INFINITY}}) {
    for (const double cosine : {-1.0, 0.0, 1.0, double{INFINITY}})
      EXPECT_DOUBLE_EQ(angle_of(sine, cosine), std::atan2(sine, cosine));
  }
  EXPECT_TRUE(std::isnan(angle_of(NAN, 1)) && std::isnan(angle_of(1, NAN)));
}

TEST(Dense, AgreesWithPlainSumsAtAnySize) {
  at_each_vector_width([] {
    RandomValues random;
    for (int size = 1; size < 20; ++size) {
      for (int count = 0; count < 7; ++count) {
        const MatX W = random_matrix(random, size, count);
        const MatX outer = W.lazyProduct(W.transpose());
        EXPECT_THAT(product(W, W.transpose()), MatrixNear(outer, 1e-12));
        EXPECT_THAT(gram(W.transpose()), MatrixNear(outer, 1e-12));
        MatX C = random_matrix(random, size, size);
        const MatX left = C - outer;
        subtract_outer_products(C, W);
        EXPECT_THAT(C, MatrixNear(left, 1e-12));
        const VecX x = random_matrix(random, count, 1);
        VecX y = VecX::Ones(size);
        add_product(W, x, y);
        EXPECT_THAT(y, MatrixNear(VecX(VecX::Ones(size) + W.lazyProduct(x)), 1e-12));
      }
    }
  });
}

void check_skyline(RandomValues& random, int size) {
  std::vector<int> first(size);
  for (int i = 0; i < size; ++i)
    first[i] = i > size - 4 ? 0 : std::max(0, i - static_cast<int>(random.uniform(0, 130)));
  // The rows of a pose begin together, and are factorised together.
  for (int i = 70; i < size - 10; ++i) first[i] = first[i - i % 7];
  auto [factor, dense] = random_skyline(random, first);
  const MatX inverse = solve_symmetric(dense, MatX::Identity(size, size));
  const VecX b = VecX::LinSpaced(size, -1, 2);
  EXPECT_NEAR(factor.quadratic_form(b), b.dot(dense.lazyProduct(b)), 1e-9);

  factor.factorise();
  EXPECT_THAT(factor.solve(b), MatrixNear(VecX(inverse.lazyProduct(b)), 1e-12));
  const int tail = std::min(size, 5);
  EXPECT_THAT(factor.trailing_inverse(tail),
              MatrixNear(MatX(inverse.bottomRightCorner(tail, tail)), 1e-12));
  factor.invert();
  for (int i = 0; i < size; ++i) {
    for (int j = first[i]; j <= i; ++j) ASSERT_NEAR(factor.at(i, j), inverse(i, j), 1e-12);
  }
}

TEST(Skyline, AgreesWithDenseAlgebra) {
  at_each_vector_width([] {
    RandomValues random;
    for (const int size : {1, 7, 16, 150}) check_skyline(random, size);
  });
}

/// The rows begin together in blocks, as those of a pose do.
void check_arrow(RandomValues& random, int size, int arrow, int block) {
  const auto random_shape = [&] {
    std::vector<int> first(size);
    for (int i = 0; i < size; ++i)
      first[i] = std::max(0, i - static_cast<int>(random.uniform(0, i < size - arrow ? 20 : 900)));
    for (int i = 0; i < size - arrow; ++i) first[i] = first[i - i % block];
    return first;
  };
  const auto [a, dense_a] = random_skyline(random, random_shape());
  const auto [b, dense_b] = random_skyline(random, random_shape());
  const MatX inverse = solve_symmetric(2 * dense_a + 0.5 * dense_b, MatX::Identity(size, size));
  const VecX right = VecX::LinSpaced(size, -1, 2);
  const std::array<ArrowFactor::Part, 2> parts{{{&a, 2}, {&b, 0.5}}};
  ArrowFactor factor(parts, arrow);
  EXPECT_THAT(factor.solve(right), MatrixNear(VecX(inverse.lazyProduct(right)), 1e-12));
  const VecX traces = std::move(factor).traces(parts);
  EXPECT_NEAR(traces[0], 2 * inverse.cwiseProduct(dense_a).sum(), 1e-9);
  EXPECT_NEAR(traces[1], 0.5 * inverse.cwiseProduct(dense_b).sum(), 1e-9);
  if (arrow == 0) return;
  const MatX follows =
      solve_symmetric(inverse.bottomRightCorner(arrow, arrow), inverse.bottomRows(arrow));
  EXPECT_THAT(MatX(ArrowFactor(parts, arrow).response().topRows(arrow)),
              MatrixNear(follows, 1e-11));
}

TEST(ArrowFactor, AgreesWithDenseAlgebra) {
  at_each_vector_width([] {
    RandomValues random;
    for (const auto& [size, arrow] : {std::pair(5, 5), {9, 0}, {40, 3}, {264, 8}, {600, 19}}) {
      for (const int block : {1, 6, 7}) check_arrow(random, size, arrow, block);
    }
  });
}

}  // namespace
}  // namespace boresight::inline math
