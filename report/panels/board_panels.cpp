#include "report/panels/board_panels.h"

#include <algorithm>
#include <cmath>

#include "report/numbers.h"
#include "report/page.h"
#include "report/plot/plot.h"

namespace boresight::report {
namespace {

/// The board's outline with a margin, in thousandths of its unit.
Plot board_plot(std::span<const Vec3> points, double margin, const std::string& unit) {
  Vec3 low = points.front();
  Vec3 high = low;
  for (const Vec3& point : points) {
    low = low.cwiseMin(point);
    high = high.cwiseMax(point);
  }
  return {.x = {"x on the board (" + unit + ")",
                Range{1e3 * (low.x() - margin), 1e3 * (high.x() + margin)}},
          .y = {"y on the board (" + unit + ")",
                Range{1e3 * (low.y() - margin), 1e3 * (high.y() + margin)}},
          .equal_scales = true};
}

Markup height_panel(std::span<const Vec3> points, const calib::BoardFit& fit, double margin,
                    const std::string& unit) {
  constexpr int kCells = 48;
  Plot plot = board_plot(points, margin, unit);
  const Range x = *plot.x.range;
  const Range y = *plot.y.range;
  // Each cell shows its nearest corner, so any lattice can be drawn.
  MatX heights(kCells, kCells);
  for (int row = 0; row < kCells; ++row) {
    for (int column = 0; column < kCells; ++column) {
      const Vec3 cell(std::lerp(x.low, x.high, (column + 0.5) / kCells) / 1e3,
                      std::lerp(y.low, y.high, (row + 0.5) / kCells) / 1e3, 0);
      const auto nearest = std::ranges::min_element(
          points, {}, [&](const Vec3& point) { return (point - cell).squaredNorm(); });
      heights(row, column) = 1e3 * fit.displacements[nearest - points.begin()].z();
    }
  }
  heights.array() -= heights.mean();
  plot.layers.emplace_back(HeatMap{heights, x, y, {.label = "Height (" + unit + ")"}});
  return blocks::panel("Out of its plane", draw(plot),
                       fmt::format("{:.2f} {} from the lowest corner to the highest. {}",
                                   1e3 * fit.out_of_plane, unit,
                                   fit.has_free_corners ? "Each corner was estimated."
                                                        : "Only the overall bend was estimated."));
}

Markup shift_panel(std::span<const Vec3> points, const calib::BoardFit& fit, double margin,
                   const std::string& unit) {
  Vec2 mean = Vec2::Zero();
  for (const Vec3& move : fit.displacements)
    mean += move.head<2>() / static_cast<double>(points.size());
  double longest = 1e-6;
  for (const Vec3& move : fit.displacements)
    longest = std::max(longest, (move.head<2>() - mean).norm());
  const double gain = round_up(1.2 * margin / longest);
  Arrows arrows;
  for (std::size_t id = 0; id < points.size(); ++id) {
    const Vec2 drawn = points[id].head<2>();
    arrows.arrows.push_back(
        {1e3 * drawn, 1e3 * (drawn + gain * (fit.displacements[id].head<2>() - mean))});
  }
  Plot plot = board_plot(points, 2 * margin, unit);
  plot.layers.emplace_back(std::move(arrows));
  return blocks::panel(
      "Within its plane", draw(plot),
      fmt::format("From the drawing to the print, magnified {:g} times. The longest is {:.2f} {}.",
                  gain, 1e3 * longest, unit));
}

}  // namespace

Markup board_panels(const calib::CalibrationResult& result, const calib::BoardPlace& board) {
  const std::span points =
      std::span(result.board_points).subspan(board.first_corner, board.corners);
  const std::string unit = result.calibration.rig.small_unit();
  const calib::BoardFit& all = result.board.value();
  const std::span own = std::span(all.displacements).subspan(board.first_corner, board.corners);
  const auto [lowest, highest] =
      std::ranges::minmax_element(own, {}, [](const Vec3& move) { return move.z(); });
  const calib::BoardFit fit{
      highest->z() - lowest->z(), 0, {own.begin(), own.end()}, all.has_free_corners};
  // About half the corners' spacing.
  const double margin = 0.4 * (points.back() - points.front()).norm() / std::sqrt(points.size());
  return blocks::columns(height_panel(points, fit, margin, unit) +
                         shift_panel(points, fit, margin, unit));
}

}  // namespace boresight::report
