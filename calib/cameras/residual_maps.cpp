#include "calib/cameras/residual_maps.h"

#include <array>
#include <cmath>

#include "core/catalogue/calibration.h"
#include "models/lens_maps.h"
#include "targets/shared/contours.h"

namespace boresight::calib {

double lens_misfit_px(const ImageSize& size, std::span<const ViewFit> views) {
  constexpr std::size_t kStretches = 12;
  const ImageGrid grid(size, 12);
  Vec2 squares = Vec2::Zero();
  std::array<MatX, 2> sums;  // Of du, dv and 1, for each cell.
  sums.fill(MatX::Zero(3, grid.rows * grid.columns));
  for (std::size_t i = 0; i < views.size(); ++i) {
    MatX& sum = sums[i * kStretches / views.size() % 2];
    for (std::size_t k = 0; k < views[i].corners.size(); ++k) {
      const auto& [corner, inlier] = views[i].corners[k];
      const Vec2& error = views[i].errors.at(k);
      if (!inlier) continue;
      sum.col(grid.cell_of(corner.pixel)) += Vec3(error.x(), error.y(), 1);
      squares += Vec2(error.squaredNorm(), 1);
    }
  }
  // Noise cancels in the product of two means over separate stretches of the recording.
  double total = 0;
  int cells = 0;
  for (Eigen::Index cell = 0; cell < sums[0].cols(); ++cell) {
    const Vec3 a = sums[0].col(cell);
    const Vec3 b = sums[1].col(cell);
    if (std::min(a.z(), b.z()) < 4) continue;
    total += a.head<2>().dot(b.head<2>()) / (a.z() * b.z());
    ++cells;
  }
  const double structure = cells < 10 ? 0 : std::sqrt(std::max(0.0, total / cells));
  return structure < rules::kLensMisfitShare.warn * std::sqrt(squares.x() / squares.y())
             ? 0
             : structure / size.pixel_scale();
}

std::vector<Vec2> covered_region(std::span<const ViewFit> views) {
  std::vector<Vec2> outlines;
  for (const ViewFit& view : views) {
    std::vector<Vec2> pixels;
    for (const CornerFit& fit : view.corners) {
      if (fit.inlier) pixels.push_back(fit.corner.pixel);
    }
    std::ranges::move(joined_regions(pixels, {}), std::back_inserter(outlines));
  }
  return joined_regions(outlines, {});
}

std::vector<Vec2> joined_regions(std::span<const Vec2> first, std::span<const Vec2> second) {
  std::vector<cv::Point2f> points;
  for (const std::span<const Vec2> own : {first, second}) {
    for (const Vec2& pixel : own) points.emplace_back(pixel.x(), pixel.y());
  }
  std::vector<cv::Point2f> hull;
  if (!points.empty()) cv::convexHull(points, hull);
  std::vector<Vec2> region;
  for (const cv::Point2f& point : hull) region.emplace_back(point.x, point.y);
  return region;
}

bool is_within(std::span<const Vec2> hull, const Vec2& pixel) {
  double least = 0;
  double most = 0;
  for (std::size_t i = 0; i < hull.size() && (least == 0 || most == 0); ++i) {
    const Vec2 from = hull[i] - pixel;
    const Vec2 to = hull[(i + 1) % hull.size()] - pixel;
    const double turn = from.x() * to.y() - from.y() * to.x();
    least = std::min(least, turn);
    most = std::max(most, turn);
  }
  // From within, every edge runs the same way round.
  return hull.size() >= 3 && pixel.allFinite() && (least == 0 || most == 0);
}

std::vector<Vec2> covered_pixels(const ImageSize& size, std::span<const ViewFit> views) {
  const ImageGrid grid(size, 16);
  const Vec2 centre = size.centre();
  std::vector<std::optional<Vec2>> cells(grid.rows * grid.columns);
  for (const ViewFit& view : views) {
    for (const CornerFit& fit : view.corners) {
      if (!fit.inlier) continue;
      const Vec2& pixel = fit.corner.pixel;
      std::optional<Vec2>& cell = cells[grid.cell_of(pixel)];
      if (!cell || (pixel - centre).norm() > (*cell - centre).norm()) cell = pixel;
    }
  }
  std::vector<Vec2> pixels;
  for (const std::optional<Vec2>& cell : cells) {
    if (cell) pixels.push_back(*cell);
  }
  return pixels;
}

void count_errors(CameraFit& fit) {
  double total = 0;
  for (ViewFit& view : fit.views) {
    double squares = 0;
    std::size_t inliers = 0;
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      if (!view.corners[k].inlier) continue;
      squares += view.errors[k].squaredNorm();
      ++inliers;
    }
    view.rms_px = inliers > 0 ? std::sqrt(squares / static_cast<double>(inliers)) : 0;
    fit.corners += inliers;
    fit.outliers += view.corners.size() - inliers;
    total += squares;
  }
  fit.rms_px = fit.corners > 0 ? std::sqrt(total / static_cast<double>(fit.corners)) : 0;
  fit.covered = covered_region(fit.views);
}

}  // namespace boresight::calib
