#include "report/panels/layout_panels.h"

#include <algorithm>
#include <cmath>

#include "math/lie/so3.h"
#include "report/numbers.h"
#include "report/page.h"
#include "report/plot/plot.h"

namespace boresight::report {
namespace {

/// From the world to a frame whose z is up: against gravity, or else as the first camera has it on
/// average.
Mat3 levelling(const calib::CalibrationResult& result) {
  Vec3 up = result.imus.empty() ? Vec3::Zero() : Vec3(-result.imus.front().gravity);
  for (const calib::ViewFit& view : result.cameras.front().views) {
    if (result.imus.empty() && !view.floating) up -= view.T_cam_board.R.row(1);
  }
  return so3::aligning(up, Vec3::UnitZ());
}

Markup plan_panel(const calib::CalibrationResult& result) {
  const Rig& rig = result.calibration.rig;
  const Mat3 R_level_world = levelling(result);
  const std::string unit = rig.is_metric ? " (m)" : "";
  Plot plot{.x = {"Across" + unit, Range{}}, .y = {"Along" + unit, Range{}}, .equal_scales = true};
  const auto flat = [&](const Vec3& point) {
    Vec2 place = (R_level_world * point).head<2>();
    plot.x.range->include(place.x());
    plot.y.range->include(place.y());
    return place;
  };
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    Scatter places{{}, {rig.cameras[i].name, series_colour(i)}};
    for (const calib::ViewFit& view : result.cameras[i].views) {
      if (!view.floating) places.points.push_back(flat(view.T_cam_board.inverse().t));
    }
    plot.layers.emplace_back(std::move(places));
  }
  for (std::size_t i = 0; i < result.boards.size(); ++i) {
    const calib::BoardPlace& board = result.boards[i];
    if (!board.T_world_board) continue;
    const Vec3 low = board.scale * result.board_points[board.first_corner];
    const Vec3 high = board.scale * result.board_points[board.first_corner + board.corners - 1];
    Line outline{{}, {"", Colour::kGrey}};
    for (const Vec3& corner :
         {low, Vec3(high.x(), low.y(), 0), high, Vec3(low.x(), high.y(), 0), low})
      outline.points.push_back(flat(*board.T_world_board * corner));
    plot.layers.emplace_back(std::move(outline));
    plot.layers.emplace_back(
        Label{flat(*board.T_world_board * Vec3((low + high) / 2)), fmt::format("board {}", i)});
  }
  const double margin = 0.2 * std::max(plot.x.range->high - plot.x.range->low,
                                       plot.y.range->high - plot.y.range->low);
  for (Range* range : {&*plot.x.range, &*plot.y.range})
    *range = {range->low - margin, range->high + margin};
  return blocks::panel("Boards and cameras from above", draw(plot),
                       "Each dot is where a camera was when it saw a board. Hold the boards' "
                       "places against the room.");
}

/// The cameras on the left, the boards on the right, and a line wherever one saw the other.
Markup links_panel(const calib::CalibrationResult& result) {
  constexpr double kWidth = 470;
  constexpr double kLeft = 90;
  constexpr double kRight = 330;
  const std::vector<Camera>& cameras = result.calibration.rig.cameras;
  const double height =
      std::max(300.0, 30.0 * static_cast<double>(std::max(cameras.size(), result.boards.size())));
  const auto row = [&](std::size_t index, std::size_t count) {
    return height * (static_cast<double>(index) + 0.5) / static_cast<double>(count);
  };
  double most = 1;
  for (const calib::BoardPlace& board : result.boards)
    most = std::max(most, static_cast<double>(std::ranges::max(board.views)));
  Markup marks;
  for (std::size_t b = 0; b < result.boards.size(); ++b) {
    const calib::BoardPlace& board = result.boards[b];
    const double y = row(b, result.boards.size());
    for (std::size_t c = 0; c < cameras.size(); ++c) {
      if (board.views[c] == 0) continue;
      marks += Markup::format(
          R"(<path class="link{}" stroke-width="{:.1f}" d="M{:g} {:.1f}L{:g} {:.1f}"/>)",
          board.T_world_board ? "" : " loose", 1 + 6 * static_cast<double>(board.views[c]) / most,
          kLeft, row(c, cameras.size()), kRight, y);
    }
    marks += Markup::format(
        R"(<rect class="node" x="{:g}" y="{:.1f}" width="14" height="14"/><text class="label start" x="{:g}" y="{:.1f}">board {}{}</text>)",
        kRight - 7, y - 7, kRight + 14, y + 4, b,
        board.T_world_board                 ? ""
        : std::ranges::max(board.views) > 0 ? ": not linked"
                                            : ": not seen");
  }
  for (std::size_t c = 0; c < cameras.size(); ++c) {
    const double y = row(c, cameras.size());
    marks += Markup::format(
        R"(<circle class="node" cx="{:g}" cy="{:.1f}" r="7"/><text class="label end" x="{:g}" y="{:.1f}">{}</text>)",
        kLeft, y, kLeft - 14, y + 4, cameras[c].name);
  }
  return blocks::panel(
      "What links them",
      Markup::format(
          R"(<svg class="plot" viewBox="0 0 {:g} {:g}" role="img" aria-label="Which cameras saw which boards">{}</svg>)",
          kWidth, height, marks),
      "A thicker line is more views. Cameras are linked by seeing placed boards at the same "
      "moments.");
}

Markup places_panel(const calib::CalibrationResult& result) {
  const Rig& rig = result.calibration.rig;
  const std::string unit = rig.small_unit();
  blocks::Table table{.head = {"Board", "Views", "Origin (" + unit + ")", "1 σ (" + unit + ")",
                               "1 σ (°)", "Scale"}};
  for (std::size_t i = 0; i < result.boards.size(); ++i) {
    const calib::BoardPlace& board = result.boards[i];
    std::size_t views = 0;
    for (const std::size_t own : board.views) views += own;
    std::vector<Markup>& cells = table.rows.emplace_back();
    cells = {fmt::format("{}: {}", i, board.description), with_commas(views)};
    if (board.T_world_board) {
      const Vec3 origin = 1e3 * board.T_world_board->t;
      cells.insert(cells.end(),
                   {fmt::format("{}, {}, {}", with_decimals(origin.x(), 1),
                                with_decimals(origin.y(), 1), with_decimals(origin.z(), 1)),
                    blocks::muted(with_decimals(1e3 * board.sigmas.segment<3>(3).maxCoeff(), 2)),
                    blocks::muted(with_decimals(to_degrees(board.sigmas.head<3>().maxCoeff()), 3)),
                    with_decimals(board.scale, 4)});
    }
    cells.resize(table.head.size());
  }
  return blocks::panel("Their places", blocks::table(table),
                       "In the frame of the first board that has a place. The scale is a board's "
                       "size over the stated one, if that board's is right.");
}

}  // namespace

Markup layout_panels(const calib::CalibrationResult& result) {
  return blocks::columns(plan_panel(result) + links_panel(result)) + places_panel(result);
}

}  // namespace boresight::report
