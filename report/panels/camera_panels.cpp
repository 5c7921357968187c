#include "report/panels/camera_panels.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "math/statistics.h"
#include "models/lens_maps.h"
#include "report/numbers.h"
#include "report/page.h"
#include "report/panels/lens_panels.h"
#include "report/plot/plot.h"

namespace boresight::report {
namespace {

/// The errors of the corners, and a limit that shows nearly all of those used.
struct Errors {
  bool of_scene = false;
  std::vector<Vec2> used, removed;
  std::vector<double> lengths;  ///< Of those used.
  double median = NAN;
  double percentile_99 = NAN;
  double limit = 1;

  std::string noun() const { return of_scene ? "feature" : "corner"; }
  std::string plural() const { return of_scene ? "Features" : "Corners"; }
};

Errors collect_errors(const calib::CameraFit& fit, calib::Source source) {
  Errors errors{source == calib::Source::kScene};
  errors.used.reserve(fit.corners);
  errors.lengths.reserve(fit.corners);
  for (const calib::ViewFit& view : fit.views) {
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      const Vec2& error = view.errors[k];
      if (!error.allFinite()) continue;
      (view.corners[k].inlier ? errors.used : errors.removed).push_back(error);
      if (view.corners[k].inlier) errors.lengths.push_back(error.norm());
    }
  }
  if (errors.lengths.empty()) return errors;
  errors.median = median(errors.lengths);
  errors.percentile_99 = quantile(errors.lengths, 0.99);
  errors.limit = std::max(1.6 * errors.percentile_99, 1e-3);
  return errors;
}

/// Nearly square cells over the image, with the corners used in each.
struct Cells {
  MatX count, du, dv;

  Cells(const ImageSize& size, const calib::CameraFit& fit, int along_longer_side) {
    const ImageGrid grid(size, along_longer_side);
    count = du = dv = MatX::Zero(grid.rows, grid.columns);
    for (const calib::ViewFit& view : fit.views) {
      for (std::size_t k = 0; k < view.corners.size(); ++k) {
        const auto& [corner, inlier] = view.corners[k];
        const Vec2& error = view.errors[k];
        if (!inlier || !size.contains(corner.pixel) || !error.allFinite()) continue;
        const auto [row, column] = std::div(grid.cell_of(corner.pixel), grid.columns);
        count(row, column) += 1;
        du(row, column) += error.x();
        dv(row, column) += error.y();
      }
    }
  }
};

Markup totals_panel(const calib::CameraFit& fit, const Errors& errors) {
  const auto of = [](std::size_t part, std::size_t whole) {
    return Markup(with_commas(part)) + blocks::muted(" of " + with_commas(whole));
  };
  const auto pixels = [](double value) {
    return Markup(with_decimals(value, 3)) + blocks::muted(" px");
  };
  return blocks::panel(
      errors.plural() + " and their error",
      blocks::table({.rows = {{errors.of_scene ? "Images used" : "Images with the board",
                               of(fit.frames_detected, fit.frames)},
                              {errors.plural() + " used", with_commas(fit.corners)},
                              {"Outliers removed", with_commas(fit.outliers)},
                              {"RMS error", pixels(fit.rms_px)},
                              {"Median error", pixels(errors.median)},
                              {"99th percentile", pixels(errors.percentile_99)}}}),
      "A " + errors.noun() + "’s error is its measured position minus the predicted one.");
}

Markup candidates_panel(const Camera& camera, const calib::CameraFit& fit) {
  if (fit.candidates.empty()) return {};
  blocks::Table table{.head = {"Model", "Held-out RMS"}};
  for (const auto& [model, rms] : fit.candidates) {
    const Markup name = blocks::code(model);
    const bool chosen = model == camera.lens.model();
    table.rows.push_back({chosen ? blocks::strong(name + " ✓ chosen") : name,
                          rms ? Markup(with_decimals(*rms, 4)) + blocks::muted(" px")
                              : blocks::muted("could not be fitted")});
  }
  return blocks::panel("Lens models tried", blocks::table(table),
                       "Each is scored on data that it was not fitted to. The simpler wins a tie.");
}

Markup scatter_panel(const Errors& errors) {
  const Range range{-errors.limit, errors.limit};
  const auto outside = [&](const Vec2& error) { return error.cwiseAbs().maxCoeff() > range.high; };
  const std::size_t hidden =
      std::ranges::count_if(errors.used, outside) + std::ranges::count_if(errors.removed, outside);
  const Plot plot{.x = {"Error in u (px)", range},
                  .y = {.label = "Error in v (px)", .range = range, .reversed = true},
                  .equal_scales = true,
                  .layers = {Scatter{errors.removed, {"", Colour::kOrange}}, Scatter{errors.used}}};
  return blocks::panel(
      "Error of each " + errors.noun(), draw(plot),
      fmt::format("A good fit is one round cloud about zero.{}{}",
                  errors.removed.empty() ? "" : " Outliers are orange.",
                  hidden == 0 ? "" : " Outside the frame: " + with_commas(hidden) + "."));
}

Markup histogram_panel(const Errors& errors) {
  const Range range{0, errors.limit};
  const int bins = errors.lengths.size() < 3000 ? 25 : 50;
  return blocks::panel("Size of the errors",
                       draw({.x = {"Error (px)", range},
                             .y = {.label = errors.plural(), .from_zero = true},
                             .layers = {Histogram::of(errors.lengths, range, bins)}}),
                       "Noise alone gives one hump with a short tail. Outliers are not counted.");
}

Markup coverage_panel(const ImageSize& size, const calib::CameraFit& fit, const Errors& errors) {
  const MatX counts = Cells(size, fit, fit.corners < 10'000 ? 16 : 32).count;
  Plot plot = image_plot(size);
  plot.layers.emplace_back(HeatMap{counts.unaryExpr([](double n) { return n > 0 ? n : NAN; }),
                                   *plot.x.range,
                                   *plot.y.range,
                                   {.label = errors.plural() + " in the cell", .from_zero = true}});
  return blocks::panel(
      "Coverage", draw(plot),
      "No " + errors.noun() + " was used in the white cells, so the lens is extrapolated there.");
}

Markup field_panel(const ImageSize& size, const calib::CameraFit& fit, const Errors& errors) {
  constexpr int kFewestCorners = 5;
  const Cells cells(size, fit, 14);
  const Vec2 cell(static_cast<double>(size.width) / cells.count.cols(),
                  static_cast<double>(size.height) / cells.count.rows());
  // A mean as large as a typical corner's error is about one cell long.
  const double gain = round_up(std::max(1.0, 0.5 * cell.x() / std::max(1e-3, errors.median)));
  Arrows arrows;
  for (int row = 0; row < cells.count.rows(); ++row) {
    for (int column = 0; column < cells.count.cols(); ++column) {
      const double count = cells.count(row, column);
      if (count < kFewestCorners) continue;
      const Vec2 centre = cell.cwiseProduct(Vec2(column + 0.5, row + 0.5));
      const Vec2 mean = Vec2(cells.du(row, column), cells.dv(row, column)) / count;
      arrows.arrows.push_back({centre, centre + gain * mean});
    }
  }
  Plot plot = image_plot(size);
  plot.layers.emplace_back(std::move(arrows));
  return blocks::panel(
      "Mean error over the image", draw(plot),
      fmt::format("Magnified {:g} times. Rings or swirls show a model that does not fit.", gain));
}

Markup views_panel(const Camera& camera, const calib::CameraFit& fit, std::optional<Stamp> origin) {
  Scatter views;
  for (double number = 1; const calib::ViewFit& view : fit.views) {
    const double x = origin ? to_seconds(view.stamp - *origin) + camera.timeshift : number++;
    if (std::ranges::any_of(view.corners, &calib::CornerFit::inlier))
      views.points.emplace_back(x, view.rms_px);
  }
  return blocks::panel("Error of each view",
                       draw({.x = {origin ? "Time (s)" : "View"},
                             .y = {.label = "RMS error (px)", .from_zero = true},
                             .size = {kHalfWidth.width, 260},
                             .layers = {std::move(views)}}),
                       "Views that stand out are often blurred, or show things at a steep slant.");
}

Markup board_panel(const calib::CalibrationResult& result, std::size_t index,
                   const calib::CameraFit& fit) {
  const calib::BoardPlace& board = result.boards[index];
  const std::span points =
      std::span(result.board_points).subspan(board.first_corner, board.corners);
  // Corners lie on a lattice, row by row. It is drawn evenly, whatever the gaps between tags.
  const auto in_first_row = [&](const Vec3& p) {
    return (p - points[0])
               .dot(Vec3(points[0].y() - points[1].y(), points[1].x() - points[0].x(), 0)) == 0;
  };

  const Eigen::Index columns = std::ranges::count_if(points, in_first_row);
  MatX squares = MatX::Zero(std::ssize(points) / columns, columns);
  MatX counts = squares;
  for (const calib::ViewFit& view : fit.views) {
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      const auto& [corner, inlier] = view.corners[k];
      const Vec2& error = view.errors[k];
      const int id = corner.id - board.first_corner;
      if (!inlier || id < 0 || id >= board.corners) continue;
      squares(id / columns, id % columns) += error.squaredNorm();
      counts(id / columns, id % columns) += 1;
    }
  }
  const Range across{-0.5, static_cast<double>(columns) - 0.5};
  const Range up{-0.5, static_cast<double>(squares.rows()) - 0.5};
  Plot plot{.x = {"Column of corners", across},
            .y = {"Row of corners", up},
            .size = {kHalfWidth.width, 260},
            .equal_scales = true};
  plot.layers.emplace_back(HeatMap{squares.cwiseQuotient(counts).cwiseSqrt(),
                                   across,
                                   up,
                                   {.label = "RMS error (px)", .from_zero = true}});
  return blocks::panel(result.boards.size() > 1
                           ? fmt::format("Error of each corner of board {}", index)
                           : "Error of each corner of the board",
                       draw(plot), "One that stands out is dirty, damaged or lifted.");
}

}  // namespace

Markup camera_panels(const calib::CalibrationResult& result, std::size_t index,
                     std::optional<Stamp> origin) {
  const Camera& camera = result.calibration.rig.cameras[index];
  const calib::CameraFit& fit = result.cameras[index];
  const Errors errors = collect_errors(fit, result.source);
  Markup boards;
  for (std::size_t i = 0; i < result.boards.size(); ++i) {
    if (result.boards[i].views[index] > 0) boards += board_panel(result, i, fit);
  }
  return blocks::columns(totals_panel(fit, errors) + candidates_panel(camera, fit)) +
         blocks::columns(scatter_panel(errors) + histogram_panel(errors)) +
         blocks::columns(coverage_panel(camera.size, fit, errors) +
                         field_panel(camera.size, fit, errors)) +
         blocks::columns(views_panel(camera, fit, origin) + boards);
}

}  // namespace boresight::report
