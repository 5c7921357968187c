#include "report/pages/comparison_report.h"

#include <algorithm>

#include "report/numbers.h"
#include "report/page.h"
#include "report/panels/camera_panels.h"
#include "report/panels/change_panels.h"

namespace boresight::report {
namespace {

Markup lens_difference_panels(const Camera& camera, const LensDifference& lens) {
  return blocks::columns(
      blocks::panel(
          fmt::format("{}: {} px RMS", camera.name, with_digits(lens.direct_rms_px, 2)),
          draw(image_map(camera.size, lens.direct, "Difference (px)")),
          "How far apart the two lenses put the same ray. The RMS is over the central ellipse.") +
      blocks::panel(
          fmt::format("After a turn of {}°: {} px RMS",
                      with_digits(to_degrees(lens.implied_rotation.norm()), 2),
                      with_digits(lens.after_rotation_rms_px, 2)),
          draw(image_map(camera.size, lens.after_rotation, "Difference (px)")),
          "A shifted principal point is nearly a turn, which the rig’s transforms make up for."));
}

Markup fleet_panels(const calib::Comparison& comparison) {
  blocks::Table table{.head = {"Sensor", "Quantity", "Typical", "Largest", "Odd units"},
                      .text_columns = 2};
  Markup plots;
  for (const calib::FleetSpread& spread : comparison.spreads) {
    const QuantityName& name = name_of(spread.quantity);
    Scatter usual;
    Scatter odd{{}, {"", Colour::kRed}};
    std::string numbers;
    for (std::size_t unit = 0; unit < spread.distances.size(); ++unit) {
      const bool is_odd = std::ranges::count(spread.odd, unit) > 0;
      (is_odd ? odd : usual).points.emplace_back(unit + 1, spread.distances[unit]);
      if (is_odd) numbers += fmt::format("{}{}", numbers.empty() ? "" : ", ", unit + 1);
    }
    table.rows.push_back({spread.sensor_name,
                          Markup(name.words) + blocks::muted(fmt::format(" ({})", name.unit)),
                          with_digits(spread.typical, 2),
                          with_digits(std::ranges::max(spread.distances), 2), numbers});
    plots += blocks::panel(fmt::format("{}: {}", spread.sensor_name, name.words),
                           draw({.x = {"Unit"},
                                 .y = {.label = std::string(name.unit), .from_zero = true},
                                 .size = kHalfWidthStrip,
                                 .layers = {usual, odd}}));
  }
  return blocks::panel("Distance from the fleet’s median", blocks::table(table)) +
         blocks::columns(plots);
}

}  // namespace

std::string comparison_report(const calib::Comparison& comparison,
                              std::span<const calib::NamedCalibration> units) {
  const Rig& rig = units.front().calibration.rig;
  const bool pair = units.size() == 2;
  Page page(pair ? "Two calibrations" : "A fleet of calibrations",
            pair ? units[0].name + " and " + units[1].name : with_commas(units.size()) + " units");
  page.add(blocks::verdict(comparison.findings));
  if (pair) {
    page.add_section(
        "Parameters",
        blocks::panel("Differences", change_table(comparison.changes, nullptr),
                      "σ is that of the two together, as far as their files state one."));
    Markup lenses;
    for (std::size_t i = 0; i < rig.cameras.size(); ++i)
      lenses += lens_difference_panels(rig.cameras[i], comparison.lenses[i]);
    page.add_section("Lenses", lenses);
  } else {
    page.add_section("Spread", fleet_panels(comparison));
  }
  blocks::Table table{.head = {"Unit", "File", "First lens"}, .text_columns = 3};
  for (const calib::NamedCalibration& unit : units) {
    table.rows.push_back({with_commas(table.rows.size() + 1), blocks::code(unit.name),
                          unit.calibration.rig.cameras.front().lens.model()});
  }
  page.add_section("Inputs", blocks::panel({}, blocks::table(table)));
  return page.html();
}

std::string check_error_text(const calib::CheckResult& result, std::size_t camera) {
  const std::string refit =
      fmt::format("{:.3f} px RMS after a refit", result.refit.cameras[camera].rms_px);
  if (result.refit.source == calib::Source::kScene) return refit + " on the scene";
  return fmt::format("{:.3f} px RMS as calibrated, {:.3f} px after a refit",
                     result.frozen.cameras[camera].rms_px, result.refit.cameras[camera].rms_px);
}

std::string check_report(const calib::CheckResult& result, const calib::CheckLimits& limits,
                         const ReportContext& context, std::span<const CameraPictures> pictures) {
  const Rig& rig = result.frozen.calibration.rig;
  Page page = context.begin_page("Check of a calibration", result.findings);
  std::vector<blocks::KeyFigure> figures;
  Markup lenses;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const bool is_scene = result.refit.source == calib::Source::kScene;
    figures.push_back(
        {rig.cameras[i].name + (is_scene ? " after a refit" : " as calibrated"),
         with_decimals(result.frozen.cameras[i].rms_px, 3), "px",
         is_scene ? "RMS of the scene’s features"
                  : with_decimals(result.refit.cameras[i].rms_px, 3) + " px after a refit"});
    lenses += lens_difference_panels(rig.cameras[i], result.lenses[i]);
  }
  page.add(blocks::key_figures(figures));
  page.add_section("Refit", blocks::panel("What a refit would move",
                                          change_table(result.changes, &limits.changes),
                                          "σ is that of the refit and the calibration together.") +
                                lenses);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    if (result.frozen.cameras[i].views.empty()) continue;
    page.add_section("Fit of " + rig.cameras[i].name,
                     camera_panels(result.frozen, i, std::nullopt) +
                         worst_view_panels(rig.cameras[i], result.frozen.cameras[i], pictures[i]));
  }
  return context.end_page(page);
}

}  // namespace boresight::report
