#include "features/tracking/affine_patch.h"

#include <Eigen/LU>

#include "math/linear/dense.h"

namespace boresight::features {

constexpr struct AffinePatchOptions {
  /// The prior's information about the shape, over the image's about the position, in px^2. A
  /// corner looks the same at every size, so the image alone cannot fix the shape. With a position
  /// good to 0.1 px, this lets the shape stray from its prediction by 5 % in a frame.
  double shape_prior = 2;
  /// The same for steadiest_point(), which is about the shape's change over a whole track: 20 %.
  double lifelong_shape_prior = 0.1;
  int max_iterations = 8;
  double converged_px = 0.02;    ///< A step this short is far below the tracks' noise,
  double last_step_px = 0.1;     ///< and one this short is within it.
  double min_correlation = 0.9;  ///< Normalised; below it the patch is occluded or mismatched.
  /// Of the warped patch's area over the original's, and of |shape|^2 over that ratio, which is 2
  /// without shear. Beyond them the patch no longer shows the same detail.
  double min_area = 0.4, max_area = 2.5, max_shear = 2.6;
} kAffinePatch;

std::optional<AffinePatch> AffinePatch::cut(const cv::Mat& grey, const cv::Point& pixel) {
  constexpr int kReach = kRadius + 1;
  if (!cv::Rect(kReach, kReach, grey.cols - 2 * kReach, grey.rows - 2 * kReach).contains(pixel))
    return std::nullopt;
  AffinePatch patch;
  int row = 0;
  for (int y = -kRadius; y <= kRadius; ++y) {
    for (int x = -kRadius; x <= kRadius; ++x, ++row) {
      const auto at = [&](int right, int down) {
        return static_cast<float>(grey.at<uchar>(pixel.y + y + down, pixel.x + x + right));
      };
      const float gx = 0.5F * (at(1, 0) - at(-1, 0));
      const float gy = 0.5F * (at(0, 1) - at(0, -1));
      const auto fx = static_cast<float>(x);
      const auto fy = static_cast<float>(y);
      patch.appearance_.row(row) << at(0, 0), at(1, 0) + at(-1, 0) - 2 * at(0, 0),
          at(0, 1) + at(0, -1) - 2 * at(0, 0), at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1);
      patch.jacobian_.row(row) << gx, gy, gx * fx, gy * fx, gx * fy, gy * fy;
    }
  }
  // Gram-Schmidt, against a constant and the first `known` columns of the appearance.
  const auto unexplained = [&](Values column, int known) {
    column.array() -= column.mean();
    for (int i = 0; i < known; ++i)
      column -= patch.appearance_.col(i) * patch.appearance_.col(i).dot(column);
    return column;
  };
  const float length = unexplained(patch.appearance_.col(0), 0).norm() + 1e-6F;
  patch.contrast_ = length / kSide;
  for (int i = 0; i < 4; ++i)
    patch.appearance_.col(i) = unexplained(patch.appearance_.col(i), i).normalized();
  for (int i = 0; i < 6; ++i) {
    patch.jacobian_.col(i) = unexplained(patch.jacobian_.col(i), 4) / length;
    for (int j = 0; j <= i; ++j) {
      patch.hessian_(i, j) = patch.hessian_(j, i) =
          patch.jacobian_.col(i).dot(patch.jacobian_.col(j));
    }
  }
  patch.inverse_hessian_ =
      patch.covariance(kAffinePatch.shape_prior * patch.position_information());
  return patch;
}

Mat6 AffinePatch::covariance(double shape_information) const {
  Mat6 hessian = hessian_;
  hessian.diagonal().tail<4>().array() += shape_information;
  return solve_symmetric(hessian, Mat6::Identity());
}

Vec2 AffinePatch::steadiest_point() const {
  // Point x moves by t + x_0 a + x_1 b, so the trace of its covariance is quadratic in x.
  const Mat6 of_warp = covariance(kAffinePatch.lifelong_shape_prior * position_information());
  const auto trace = [&](Eigen::Index i, Eigen::Index j) {
    return of_warp.block<2, 2>(2 * i, 2 * j).trace();
  };
  Mat2 curvature;
  curvature << trace(1, 1), trace(1, 2), trace(1, 2), trace(2, 2);
  return -(curvature.inverse() * Vec2(trace(0, 1), trace(0, 2)));
}

double AffinePatch::position_sigma(double noise) const {
  const Mat2 block = inverse_hessian_.topLeftCorner<2, 2>();
  const double largest_eigenvalue =
      block.trace() / 2 + std::hypot((block(0, 0) - block(1, 1)) / 2, block(0, 1));
  return noise / (kSide * contrast_) * std::sqrt(largest_eigenvalue);
}

bool AffinePatch::resembles(const Values& seen) const {
  double explained = 0;
  for (int i = 0; i < 4; ++i) explained += square(appearance_.col(i).dot(seen));
  return explained > square(kAffinePatch.min_correlation) * seen.squaredNorm();
}

std::optional<PatchWarp> AffinePatch::align(const cv::Mat& grey, PatchWarp warp) const {
  const Mat2 from_given = warp.shape.inverse();
  Values seen;
  Vec2 shift = Vec2::Zero();
  double step_size = 1;
  for (int i = 0; i < kAffinePatch.max_iterations; ++i) {
    if (!sample_patch<uchar>(grey, warp, kRadius, seen.data())) return std::nullopt;
    seen.array() -= seen.mean();
    const double gain = appearance_.col(0).dot(seen);
    if (!(gain > 0)) return std::nullopt;
    Vec6 gradient;
    for (int j = 0; j < 6; ++j) gradient[j] = jacobian_.col(j).dot(seen) / gain;
    const Mat2 strain = from_given * warp.shape - Mat2::Identity();
    gradient.tail<4>() += kAffinePatch.shape_prior * position_information() * Vec<4>(strain.data());
    Vec6 step = inverse_hessian_ * gradient;
    // In an image that is sharper than the patch, whole steps overshoot.
    if (step.head<2>().dot(shift) < -0.5 * shift.squaredNorm()) step_size /= 2;
    shift = step.head<2>();
    step *= step_size;
    // Inverse composition: the step warps the patch, so its inverse is applied to the image's warp.
    warp.shape = Mat2(warp.shape * Mat2(Mat2::Identity() + Mat2(step.data() + 2)).inverse());
    warp.pixel -= warp.shape * step.head<2>();
    if (step_size * shift.norm() < kAffinePatch.converged_px) break;
  }
  const double area = warp.shape.determinant();
  const bool in_shape = area > kAffinePatch.min_area && area < kAffinePatch.max_area &&
                        warp.shape.squaredNorm() < kAffinePatch.max_shear * area;
  if (in_shape && step_size * shift.norm() < kAffinePatch.last_step_px && resembles(seen))
    return warp;
  return std::nullopt;
}

}  // namespace boresight::features
