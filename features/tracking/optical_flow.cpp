#include "features/tracking/optical_flow.h"

#include <Eigen/LU>
#include <array>
#include <cstring>

namespace boresight::features {
namespace {

constexpr struct FlowOptions {
  int max_iterations = 8;
  float converged_px = 0.1F;  ///< Loose, since a finer level or the patch does the fine work.
  /// Of the structure tensor's trace. Along a straight edge the shift then keeps its guess.
  float damping = 0.01F;
  double negligible_strain = 0.1;  ///< It moves the window's edge by under half a pixel.
} kFlow;

constexpr int kWindow = 8;  // Two vectors of floats to a row.
using Window = Eigen::Array<float, kWindow, kWindow>;
using Surroundings = Eigen::Array<float, kWindow + 2, kWindow + 2>;  ///< With room for gradients.

/// The upright rows, a window wide, that start at `corner`. False if they are not in the image.
/// All pixels share their bilinear weights, so this is several times quicker than a warp.
template <int Rows>
bool sample_rows(const cv::Mat& image, const Eigen::Vector2f& corner,
                 Eigen::Array<float, kWindow, Rows>& values) {
  if (!(corner.minCoeff() >= 0 && corner.x() < static_cast<float>(image.cols - kWindow) &&
        corner.y() < static_cast<float>(image.rows - Rows)))
    return false;
  const Eigen::Vector2i whole = corner.cast<int>();
  const Eigen::Vector2f part = corner - whole.cast<float>();
  Eigen::Array<float, kWindow, Rows + 1> rows;
  for (int y = 0; y <= Rows; ++y) {
    // Copies, so that the compiler may vectorise the loop.
    std::array<uchar, kWindow> left{};
    std::array<uchar, kWindow> right{};
    std::memcpy(left.data(), image.ptr(whole.y() + y, whole.x()), kWindow);
    std::memcpy(right.data(), image.ptr(whole.y() + y, whole.x() + 1), kWindow);
    for (int x = 0; x < kWindow; ++x)
      rows(x, y) = static_cast<float>(left[x]) + part.x() * static_cast<float>(right[x] - left[x]);
  }
  values =
      (1 - part.y()) * rows.template leftCols<Rows>() + part.y() * rows.template rightCols<Rows>();
  return true;
}

bool sample_surroundings(const cv::Mat& image, const PatchWarp& warp, Surroundings& around) {
  constexpr int kReach = kWindow / 2 + 1;
  if ((warp.shape - Mat2::Identity()).norm() > kFlow.negligible_strain) {
    Eigen::Array<float, 2 * kReach + 1, 2 * kReach + 1> warped;
    if (!sample_patch<uchar>(image, warp, kReach, warped.data())) return false;
    around = warped.topLeftCorner<kWindow + 2, kWindow + 2>();
    return true;
  }
  for (const int x : {0, 2}) {
    Eigen::Array<float, kWindow, kWindow + 2> rows;
    if (!sample_rows(image, (warp.pixel + Vec2(x - kReach, -kReach)).cast<float>(), rows))
      return false;
    around.middleRows<kWindow>(x) = rows;
  }
  return true;
}

/// One level's inverse compositional Gauss-Newton steps. Nothing if a window is not in its image.
std::optional<Vec2> refine_shift(const cv::Mat& from, const PatchWarp& source, const cv::Mat& to,
                                 const Vec2& guess) {
  constexpr int kHalf = kWindow / 2;
  Surroundings around;
  if (!sample_surroundings(from, source, around)) return std::nullopt;
  const auto shifted = [&](int x, int y) { return around.block<kWindow, kWindow>(1 + x, 1 + y); };
  Window values = shifted(0, 0);
  Window gx = 0.5F * (shifted(1, 0) - shifted(-1, 0));
  Window gy = 0.5F * (shifted(0, 1) - shifted(0, -1));
  values -= values.mean();
  gx -= gx.mean();
  gy -= gy.mean();
  Eigen::Matrix2f hessian;
  const float mixed = (gx * gy).sum();
  hessian << gx.square().sum(), mixed, mixed, gy.square().sum();
  hessian.diagonal().array() += kFlow.damping * hessian.trace() + 1;
  const Eigen::Matrix2f inverse = hessian.inverse();
  const float energy = values.square().sum();

  Eigen::Vector2f corner = guess.cast<float>().array() - kHalf;
  for (int i = 0; i < kFlow.max_iterations; ++i) {
    Window seen;
    if (!sample_rows(to, corner, seen)) return std::nullopt;
    seen -= seen.mean();
    const Window error = seen * std::sqrt(energy / (seen.square().sum() + 1)) - values;
    const Eigen::Vector2f step = inverse * Eigen::Vector2f((gx * error).sum(), (gy * error).sum());
    corner -= step;
    if (step.norm() < kFlow.converged_px) break;
  }
  return corner.cast<double>().array() + kHalf;
}

}  // namespace

std::optional<Vec2> optical_flow(const PreparedImage& from, const Vec2& pixel,
                                 const PreparedImage& to, const PatchWarp& guess, int coarsest,
                                 int finest) {
  const Mat2 shape = guess.shape.inverse();
  const Vec2 margin = Vec2::Constant(kPyramidMargin);
  Vec2 found = guess.pixel;
  for (int level = coarsest; level >= finest; --level) {
    const double pitch = 1 << level;
    const std::optional<Vec2> refined =
        refine_shift(from.padded[level], {pixel / pitch + margin, shape}, to.padded[level],
                     found / pitch + margin);
    if (refined) found = (*refined - margin) * pitch;
    if (!refined && level == finest) return std::nullopt;
  }
  return found;
}

}  // namespace boresight::features
