#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "math/algebra.h"

namespace boresight::features {

inline constexpr int kPyramidLevels = 5;
inline constexpr int kPyramidMargin = 8;  ///< Lets a window of optical flow overhang the image.

/// An image made ready for tracking. It depends on no other, so many can be prepared at once.
struct PreparedImage {
  /// A Gaussian pyramid in 8 bits, with a faint image's contrast raised. Pixel x of level n is
  /// pixel 2^n x of level 0. Empty if the frame could not be read.
  std::vector<cv::Mat> levels;
  /// The levels again, those above 0 with their edges repeated kPyramidMargin times all round.
  std::vector<cv::Mat> padded;
  int reduction = 1;  ///< A pixel of level 0 is the mean of this many of the camera's, each way.
  int working_level = 0;  ///< The finest whose detail is not lost in blur or noise.
  double noise = 0;       ///< The working level's sigma, in its grey levels.

  Vec2 to_camera(const Vec2& pixel) const {
    return reduction * pixel + Vec2::Constant((reduction - 1) / 2.0);
  }
  Vec2 from_camera(const Vec2& pixel) const {
    return (pixel - Vec2::Constant((reduction - 1) / 2.0)) / reduction;
  }
};

/// From CV_8UC1 or CV_16UC1.
PreparedImage prepare_image(const cv::Mat& image);

/// Lengths are in pixels of the halved image.
struct CornerOptions {
  /// Of the structure tensor, as OpenCV scales it. In 8 bits, gradients of a few grey levels.
  float min_eigenvalue = 6e-4F;
  int border = 7;           ///< Leaves room for a patch.
  int cells_across = 8;     ///< Of the grid over which corners are spread.
  int corners_across = 45;  ///< At their closest.
};

/// Up to `count` Shi-Tomasi corners, spread over a grid and clear of the `taken` pixels.
/// The halved image is four times quicker, and its corners are the ones that survive blur.
std::vector<Vec2> detect_corners(const cv::Mat& halved_image, const CornerOptions& options,
                                 const std::vector<Vec2>& taken, int count);

}  // namespace boresight::features
