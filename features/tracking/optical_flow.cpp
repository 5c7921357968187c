#include "features/tracking/optical_flow.h"

#include <Eigen/LU>

namespace boresight::features {
namespace {

constexpr struct FlowOptions {
  int max_iterations = 8;
  float converged_px = 0.1F;  ///< Loose, since a finer level or the patch does the fine work.
  /// Of the structure tensor's trace. Along a straight edge the shift then keeps its guess.
  float damping = 0.01F;
} kFlow;

constexpr int kWindow = 8;  // Two vectors of floats to a row.
using Window = Eigen::Array<float, kWindow, kWindow>;

/// The window whose first pixel is at `corner`, less its mean. False if it is not in the image.
bool sample_window(const cv::Mat& image, const Eigen::Vector2f& corner, Window& window) {
  if (!(corner.minCoeff() >= 0 && corner.x() < static_cast<float>(image.cols - kWindow) &&
        corner.y() < static_cast<float>(image.rows - kWindow)))
    return false;
  const Eigen::Vector2i whole = corner.cast<int>();
  const Eigen::Vector2f part = corner - whole.cast<float>();
  Eigen::Array<float, kWindow, kWindow + 1> rows;
  for (int y = 0; y <= kWindow; ++y) {
    const uchar* p = image.ptr(whole.y() + y, whole.x());
    Eigen::Array<float, kWindow, 1> left;
    Eigen::Array<float, kWindow, 1> right;
    for (int x = 0; x < kWindow; ++x) {
      left[x] = p[x];
      right[x] = p[x + 1];
    }
    rows.col(y) = left + part.x() * (right - left);
  }
  window = (1 - part.y()) * rows.leftCols<kWindow>() + part.y() * rows.rightCols<kWindow>();
  window -= window.mean();
  return true;
}

/// One level's inverse compositional Gauss-Newton steps. Nothing if a window is not in its image.
std::optional<Vec2> refine_shift(const cv::Mat& from, const PatchWarp& source, const cv::Mat& to,
                                 const Vec2& guess) {
  constexpr int kHalf = kWindow / 2;
  Eigen::Array<float, kWindow + 3, kWindow + 3> around;
  if (!sample_patch<uchar>(from, source, kHalf + 1, around.data())) return std::nullopt;
  const auto shifted = [&](int x, int y) { return around.block<kWindow, kWindow>(1 + x, 1 + y); };
  const Window values = shifted(0, 0) - shifted(0, 0).mean();
  Window gx = 0.5F * (shifted(1, 0) - shifted(-1, 0));
  Window gy = 0.5F * (shifted(0, 1) - shifted(0, -1));
  gx -= gx.mean();
  gy -= gy.mean();
  Eigen::Matrix2f hessian;
  hessian << gx.square().sum(), (gx * gy).sum(), (gx * gy).sum(), gy.square().sum();
  hessian.diagonal().array() += kFlow.damping * hessian.trace() + 1;
  const Eigen::Matrix2f inverse = hessian.inverse();
  const float energy = values.square().sum();

  Eigen::Vector2f corner = guess.cast<float>().array() - kHalf;
  for (int i = 0; i < kFlow.max_iterations; ++i) {
    Window seen;
    if (!sample_window(to, corner, seen)) return std::nullopt;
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
        refine_shift(from.with_margin(level), {pixel / pitch + margin, shape},
                     to.with_margin(level), found / pitch + margin);
    if (refined) found = (*refined - margin) * pitch;
    if (!refined && level == finest) return std::nullopt;
  }
  return found;
}

}  // namespace boresight::features
