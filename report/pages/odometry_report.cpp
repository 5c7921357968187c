#include "report/pages/odometry_report.h"

#include <algorithm>
#include <functional>

#include "report/numbers.h"
#include "report/page.h"
#include "report/pages/trajectory_report.h"
#include "report/panels/change_panels.h"
#include "report/panels/estimator_panels.h"
#include "report/plot/plot.h"

namespace boresight::report {
namespace {

std::vector<blocks::KeyFigure> odometry_figures(const vio::Validation& validation) {
  const PoseTrack& path = validation.trajectory();
  const vio::InnovationEvidence fit = vio::innovation_evidence(validation.as_given);
  const double seconds =
      path.poses.empty() ? 0 : to_seconds(path.poses.back().stamp - path.poses.front().stamp);
  std::vector<blocks::KeyFigure> figures{
      {"Path", with_decimals(vio::distance_travelled(path), 1), "m",
       "in " + with_decimals(seconds, 1) + " s"},
      {"Start to end", with_digits(vio::start_to_end_gap(path), 2), "m",
       "drift, if the rig came back"},
      {"Feature error", with_digits(fit.noise_px, 2), "px",
       with_decimals(100 * fit.accepted, 0) + " % accepted"}};
  if (const auto& errors = validation.errors)
    figures.insert(figures.begin(), {"Position error", with_digits(errors->position_rmse, 2), "m",
                                     "RMS against the truth"});
  return figures;
}

/// One plot for each quantity and camera: its distance from the given value as the pass went on.
Markup calibration_history_panels(const vio::Validation& validation) {
  const std::vector<vio::CalibrationSnapshot>& snapshots = validation.online.calibrations;
  const Calibration given{validation.refit.inverted ? with_inverted_transforms(validation.given.rig)
                                                    : validation.given.rig};
  std::vector<std::vector<ParameterChange>> history;
  for (const vio::CalibrationSnapshot& snapshot : snapshots)
    history.push_back(parameter_changes(given, snapshot.calibration));
  Markup panels;
  for (std::size_t index = 0; !history.empty() && index < history.front().size(); ++index) {
    const ParameterChange& last = history.back()[index];
    const QuantityName& name = name_of(last.quantity);
    const double reach =
        1.3 * std::max(vio::kOdometryLimits.fail[static_cast<std::size_t>(last.quantity)],
                       last.change.cwiseAbs().maxCoeff());
    Plot plot{.x = {"Time (s)"},
              .y = {std::string(name.unit), Range{-reach, reach}},
              .size = kHalfWidthStrip};
    const auto add = [&](Series series,
                         const std::function<double(const ParameterChange&)>& value) {
      Line line{{}, std::move(series)};
      for (std::size_t i = 0; i < history.size(); ++i) {
        line.points.emplace_back(validation.time_of(snapshots[i].stamp),
                                 std::clamp(value(history[i][index]), -reach, reach));
      }
      plot.layers.emplace_back(std::move(line));
    };
    for (const double side : {3.0, -3.0}) {
      add({side > 0 ? "±3σ" : "", Colour::kGrey}, [&](const ParameterChange& c) {
        return side * std::sqrt(c.second_covariance.diagonal().maxCoeff());
      });
    }
    for (int axis = 0; axis < last.change.size(); ++axis) {
      add({last.change.size() > 1 ? std::string(1, "xyz"[axis]) : "change", series_colour(axis)},
          [&](const ParameterChange& c) { return c.change[axis]; });
    }
    panels += blocks::panel(fmt::format("{}: {}", last.sensor_name, name.words), draw(plot));
  }
  return blocks::columns(panels);
}

Markup refit_panels(const vio::Validation& validation) {
  const RefitEvidence& refit = validation.refit;
  Markup changes = blocks::panel(
      "Where a refit moves it", change_table(refit.changes, &vio::kOdometryLimits),
      "From the whole recording at once, whichever estimator ran. σ is resampled, and includes the "
      "calibration’s own if its file has one.");
  if (!refit.refined) return changes;
  blocks::Table table{
      .head = {"Camera", "Observations", "Error", "Outliers", "Lens misfit", "Readout time"}};
  for (std::size_t i = 0; i < refit.cameras.size(); ++i) {
    const RefitEvidence::CameraFit& fit = refit.cameras[i];
    const Camera& camera = refit.refined->rig.cameras[i];
    table.rows.push_back({camera.name, with_commas(fit.observations),
                          with_digits(fit.rms_px, 2) + " px",
                          with_decimals(100 * fit.outliers, 1) + " %",
                          with_decimals(fit.lens_misfit_px, 2) + " ± " +
                              with_decimals(fit.lens_misfit_sigma_px, 2) + " px",
                          with_decimals(1e3 * camera.line_delay * camera.size.height, 1) + " ms"});
  }
  return changes + blocks::panel("How the refit fits", blocks::table(table),
                                 "The lens misfit is what a richer model moves the features by. A "
                                 "global shutter has no readout time.");
}

Markup feature_panels(const vio::Validation& validation) {
  const auto over_steps = [&](const vio::Odometry& run, Series series,
                              const std::function<double(const vio::OdometryStep&)>& value) {
    Line line{{}, std::move(series)};
    for (const vio::OdometryStep& step : run.steps)
      line.points.emplace_back(validation.time_of(step.stamp), value(step));
    return line;
  };
  using Step = const vio::OdometryStep&;
  Plot counts{
      .x = {"Time (s)"}, .y = {.label = "Features", .from_zero = true}, .size = kHalfWidthStrip};
  counts.layers = {over_steps(validation.as_given, {"in the state", Colour::kGreen},
                              [](Step s) { return s.landmarks; }),
                   over_steps(validation.as_given, {"rejected", Colour::kOrange},
                              [](Step s) { return s.tested - s.accepted; })};
  Plot noise{.x = {"Time (s)"}, .y = {.label = "px", .from_zero = true}, .size = kHalfWidthStrip};
  noise.layers = {over_steps(validation.online, {"calibration free", Colour::kOrange},
                             [](Step s) { return s.noise_px; }),
                  over_steps(validation.as_given, {"as given"}, [](Step s) { return s.noise_px; })};

  blocks::Table table{
      .head = {"Camera", "Frames", "Features", "Survive a frame", "Track lasts", "Epipolar error"}};
  for (std::size_t i = 0; i < validation.tracks.size(); ++i) {
    const vio::TrackEvidence& tracks = validation.tracks[i];
    table.rows.push_back(
        {validation.given.rig.cameras[i].name, with_commas(tracks.frames),
         with_decimals(tracks.features, 0), with_decimals(100 * tracks.survival, 1) + " %",
         with_decimals(tracks.track_seconds, 1) + " s",
         validation.epipolar_px[i] ? with_digits(*validation.epipolar_px[i], 2) + " px" : "–"});
  }
  return blocks::panel("Tracks", blocks::table(table),
                       "Medians. The epipolar error is of matches with the first camera.") +
         blocks::columns(
             blocks::panel("Features at each update", draw(counts), "All cameras together.") +
             blocks::panel("Feature error", draw(noise),
                           "What tracks leave once triangulated. A gap between the lines points to "
                           "the calibration."));
}

}  // namespace

std::string odometry_report(std::span<const vio::Validation> runs, const ReportContext& context) {
  const vio::Validation& validation = runs.front();
  const vio::TrajectoryErrors* errors = validation.errors ? &*validation.errors : nullptr;
  Page page = context.begin_page("Validation by odometry", validation.findings);
  page.add(blocks::key_figures(odometry_figures(validation)));
  if (runs.size() > 1) page.add_section("Estimators", estimator_panels(runs));
  if (!validation.refit.changes.empty()) page.add_section("Calibration", refit_panels(validation));
  page.add_section("Trajectory", path_panels(validation.trajectory(), errors));
  if (validation.closure && !validation.closure->loops.empty())
    page.add_section("Loops", loop_panels(validation));
  if (errors) page.add_section("Errors", trajectory_error_panels(*errors));
  page.add_section("Features", integrity_panels(validation) + feature_panels(validation));
  if (!validation.online.calibrations.empty())
    page.add_section("The estimator’s own calibration", calibration_history_panels(validation));
  return context.end_page(page);
}

}  // namespace boresight::report
