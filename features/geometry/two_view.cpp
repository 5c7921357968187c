#include "features/geometry/two_view.h"

#include <array>

#include <Eigen/LU>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/solver/gauss_newton.h"
#include "math/statistics.h"

namespace boresight::features {
namespace {

/// The unit x that makes x^T A x least, by inverse iteration.
VecX least_eigenvector(MatX A) {
  A.diagonal().array() += 1e-13 * A.trace() + 1e-300;
  const MatX inverse = solve_symmetric(A, MatX::Identity(A.rows(), A.cols()));
  Eigen::Index start = 0;
  inverse.diagonal().maxCoeff(&start);
  VecX x = inverse.col(start).normalized();
  for (int i = 0; i < 4; ++i) x = VecX(inverse.lazyProduct(x)).normalized();
  return x;
}

/// The E of unit norm that minimises the sum of (second^T E first)^2.
Mat3 fit_essential(std::span<const RayPair> pairs) {
  Mat<9, 9> normal = Mat<9, 9>::Zero();
  for (const RayPair& pair : pairs) {
    const Mat3 outer = pair.second * pair.first.transpose();
    const Vec<9> row(outer.data());
    normal += row.lazyProduct(row.transpose());
  }
  return Mat3(least_eigenvector(normal).data());
}

/// The translation lies in every epipolar plane, so it is the direction that their normals lack.
Vec3 best_translation(std::span<const RayPair> pairs, const Mat3& R_second_first) {
  Mat3 scatter = Mat3::Zero();
  for (const RayPair& pair : pairs) {
    const Vec3 normal = so3::hat(pair.second) * Vec3(R_second_first * pair.first);
    scatter += normal * normal.transpose();
  }
  return least_eigenvector(scatter);
}

std::vector<double> epipolar_errors(std::span<const RayPair> pairs, const Pose& T_second_first) {
  const Mat3 essential = essential_matrix(T_second_first);
  std::vector<double> errors;
  for (const RayPair& pair : pairs) errors.push_back(epipolar_error(essential, pair));
  return errors;
}

}  // namespace

std::vector<RayPair> common_rays(const Lens& first_lens, const FeatureFrame& first,
                                 const Lens& second_lens, const FeatureFrame& second) {
  std::vector<RayPair> pairs;
  for_common_features(first, second, [&](const Feature& a, const Feature& b) {
    const std::optional<Vec3> from = first_lens.unproject(a.pixel);
    const std::optional<Vec3> to = second_lens.unproject(b.pixel);
    if (from && to) pairs.push_back({*from, *to});
  });
  return pairs;
}

Mat3 essential_matrix(const Pose& T_second_first) {
  return so3::hat(T_second_first.t) * T_second_first.R;
}

double epipolar_error(const Mat3& essential, const RayPair& pair) {
  const Vec3 second_normal = essential * pair.first;
  const Vec3 first_normal = essential.transpose() * pair.second;
  return std::abs(pair.second.dot(second_normal)) /
         std::sqrt(0.5 * (first_normal.squaredNorm() + second_normal.squaredNorm()) + 1e-300);
}

std::optional<Mat3> ransac_essential(std::span<const RayPair> pairs, const RansacOptions& options) {
  using Pairs = std::span<const RayPair>;
  return ransac<Mat3>(
      pairs, 8, options, [](Pairs sample) { return std::array{fit_essential(sample)}; },
      [](const Mat3&, Pairs inliers) { return fit_essential(inliers); }, epipolar_error,
      fit_essential(pairs));
}

Mat3 pure_rotation(std::span<const RayPair> pairs) {
  Mat3 correlation = Mat3::Zero();
  for (const RayPair& pair : pairs) correlation += pair.second * pair.first.transpose();
  return so3::nearest(correlation);
}

RotationFit refine_rotation(std::span<const RayPair> pairs, const Mat3& R_second_first) {
  constexpr int kIterations = 6;
  constexpr double kLossSigmas = 3;
  Mat3 R = R_second_first;
  // Its last column is the translation.
  Mat3 basis = so3::aligning(Vec3::UnitZ(), best_translation(pairs, R));
  const auto linearise = [&](GaussNewtonSystem<1, 5>& system) {
    const Vec3 t = basis.col(2);
    const double sigma = mad_sigma(epipolar_errors(pairs, {R, t})) + 1e-9;
    for (const RayPair& pair : pairs) {
      const Vec3 first = R * pair.first;
      const Vec3 normal = so3::hat(first) * pair.second;
      const Vec3 across = so3::hat(pair.second) * t;
      Mat<1, 5> jacobian;
      jacobian << (so3::hat(first) * across).transpose(), normal.transpose() * basis.leftCols<2>();
      const double weight =
          1 / std::sqrt(0.5 * (across.squaredNorm() + 1 - square(first.dot(t))) + 1e-12);
      system.add(Vec<1>(weight * t.dot(normal)), weight * jacobian,
                 Loss::cauchy(kLossSigmas * sigma));
    }
    // With no parallax the translation is arbitrary, so a step of a radian counts as an outlier.
    system.information.diagonal().tail<2>().array() += square(kLossSigmas * sigma);
  };
  const Mat<5, 5> all = gauss_newton<1, 5>(kIterations, linearise, [&](const Vec<5>& step) {
                          R = so3::exp(step.head<3>()) * R;
                          basis = basis * so3::aligning(Vec3::UnitZ(), Vec3(step[3], step[4], 1));
                        }).information;
  const Mat<3, 2> cross = all.topRightCorner<3, 2>();
  return {R, all.topLeftCorner<3, 3>() -
                 cross * Mat2(all.bottomRightCorner<2, 2>()).inverse() * cross.transpose()};
}

}  // namespace boresight::features
