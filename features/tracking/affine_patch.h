#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>

#include "math/algebra.h"

namespace boresight::features {

/// Where a patch lies in an image: its point x is at pixel + shape x.
struct PatchWarp {
  Vec2 pixel = Vec2::Zero();
  Mat2 shape = Mat2::Identity();
};

/// Writes the (2 radius + 1)^2 values of a warped patch, row by row, by bilinear interpolation.
/// False if it does not lie wholly in the image. For bytes and floats, and a radius of 1 or more.
template <class Pixel>
bool sample_patch(const cv::Mat& image, const PatchWarp& warp, int radius, float* out);

/// What a feature looked like when it was first seen. Matching each frame against this, and not
/// against the frame before, keeps the track from drifting and ties its views in all cameras to
/// one point.
class AffinePatch {
 public:
  /// About a whole pixel of an 8-bit image. Nothing if it does not lie wholly in the image.
  static std::optional<AffinePatch> cut(const cv::Mat& grey, const cv::Point& pixel);

  /// Refines the warp by inverse compositional Gauss-Newton steps on
  ///   r(x) = (I(pixel + shape x) - offset) / gain - patch(x) - sum_ij b_ij d_i d_j patch(x)
  /// with the image I's gain and offset free, and b too, which is a change of blur to first order.
  /// A prior holds the shape near the one given. Nothing if the patch has left the image, has
  /// changed too much in size, or no longer looks the same.
  std::optional<PatchWarp> align(const cv::Mat& grey, PatchWarp warp) const;

  /// From the centre to the point that is best defined while the shape is unknown. For a corner
  /// that is its apex, about which it looks the same at every size.
  Vec2 steadiest_point() const;

  /// The standard deviation of its grey levels.
  double contrast() const { return contrast_; }

  /// The position's sigma along its worst direction, in pixels, under white noise of that sigma.
  double position_sigma(double noise) const;

  static constexpr int kRadius = 6;

 private:
  static constexpr int kSide = 2 * kRadius + 1;
  using Values = Eigen::Matrix<float, kSide * kSide, 1>;

  double position_information() const { return hessian_(0, 0) + hessian_(1, 1); }
  /// The inverse Hessian, with this much information added about each entry of the shape.
  Mat6 covariance(double shape_information) const;
  bool resembles(const Values& seen) const;

  double contrast_ = 0;
  /// Orthonormal, with zero mean: the patch itself, then its three second derivatives.
  Eigen::Matrix<float, kSide * kSide, 4> appearance_;
  /// By the warp's shift and shape, less what offset and `appearance_` can explain.
  Eigen::Matrix<float, kSide * kSide, 6> jacobian_;
  Mat6 hessian_;
  Mat6 inverse_hessian_;  ///< With the shape's prior.
};

}  // namespace boresight::features
