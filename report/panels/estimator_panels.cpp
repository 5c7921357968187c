#include "report/panels/estimator_panels.h"

#include <fmt/format.h>
#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "report/odometry_text.h"
#include "report/page.h"
#include "report/plot/plot.h"

namespace boresight::report {

namespace {

Markup window_panel(const vio::Validation& validation) {
  Line sizes;
  int largest = 0;
  for (const vio::OdometryStep& step : validation.as_given.steps) {
    sizes.points.emplace_back(validation.time_of(step.stamp), step.window);
    largest = std::max(largest, step.window);
  }
  if (largest == 0) return {};
  Plot plot{
      .x = {"Time (s)"}, .y = {.label = "Keyframes", .from_zero = true}, .size = kFullWidthStrip};
  plot.layers.emplace_back(std::move(sizes));
  return blocks::panel(fmt::format("Size of the window in {}", validation.estimator), draw(plot),
                       "The keyframes that were solved for together.");
}

/// The mean of what a camera gave in each half second, over the updates that it had a part in.
Line use_over_time(const vio::Validation& validation, std::size_t camera) {
  constexpr double kBin = 0.55;
  Line line{{}, {validation.given.rig.cameras[camera].name, series_colour(camera)}};
  double from = validation.time_of(validation.as_given.steps.front().stamp);
  Vec2 sum = Vec2::Zero();
  for (const vio::OdometryStep& step : validation.as_given.steps) {
    if (step.used[camera] > 0) sum += Vec2(step.used[camera], 1);
    const double now = validation.time_of(step.stamp);
    if (now - from < kBin) continue;
    line.points.emplace_back((std::exchange(from, now) + now) / 2, sum[0] / std::max(sum[1], 1.0));
    sum.setZero();
  }
  return line;
}

}  // namespace

Markup integrity_panels(const vio::Validation& validation) {
  const vio::Integrity& integrity = validation.integrity;
  if (integrity.blind.empty()) return {};
  Plot plot{
      .x = {"Time (s)"}, .y = {.label = "Features", .from_zero = true}, .size = kFullWidthStrip};
  int most = 1;
  for (const vio::OdometryStep& step : validation.as_given.steps)
    most = std::max(most, std::ranges::max(step.used));
  for (const vio::TimeSpan& span : integrity.unaided) {
    const Range height{0, static_cast<double>(most)};
    plot.layers.emplace_back(
        Band{{{validation.time_of(span.from), height}, {validation.time_of(span.to), height}},
             {plot.layers.empty() ? "no camera" : "", Colour::kRed}});
  }
  for (std::size_t i = 0; i < integrity.blind.size(); ++i)
    plot.layers.emplace_back(use_over_time(validation, i));
  return blocks::panel(
             "What each camera gives", draw(plot),
             "Features in use. Where no camera gives any, the estimate rests on the IMU alone.") +
         window_panel(validation);
}

Markup loop_panels(const vio::Validation& validation) {
  const std::vector<StampedPose>& open = validation.as_given.trajectory.poses;
  Line before{{}, {"odometry", Colour::kGrey}};
  Line after{{}, {"loops closed"}};
  Scatter ends{{}, {"place recognised", Colour::kOrange}};
  Scatter gaps{{}, {"drift", Colour::kOrange}};
  Scatter jumps{{}, {"across a loss of tracking", Colour::kRed}};
  for (std::size_t i = 0; i < open.size(); ++i) {
    before.points.emplace_back(open[i].pose.t.head<2>());
    after.points.emplace_back(validation.trajectory().poses[i].pose.t.head<2>());
  }
  for (const vio::Loop& loop : validation.closure->loops) {
    if (ends.points.empty() || ends.points.back() != after.points[loop.later])
      ends.points.push_back(after.points[loop.later]);
    (loop.after_loss ? jumps : gaps)
        .points.emplace_back(validation.time_of(open[loop.later].stamp), loop.gap);
  }
  Plot above{.x = {"x (m)"}, .y = {"y (m)"}, .equal_scales = true, .layers = {before, after, ends}};
  Plot sizes{.x = {"Time (s)"}, .y = {.label = "m", .from_zero = true}, .layers = {gaps}};
  if (!jumps.points.empty()) sizes.layers.emplace_back(jumps);
  return blocks::columns(
      blocks::panel("Before and after", draw(above)) +
      blocks::panel("The gap of each loop", draw(sizes),
                    "From the odometry’s position to the one that the place gives."));
}

Markup estimator_panels(std::span<const vio::Validation> runs) {
  blocks::Table table;
  for (const std::vector<std::string>& row : estimator_table(runs))
    (table.head.empty() ? table.head : table.rows.emplace_back()).assign(row.begin(), row.end());
  Plot above{.x = {"x (m)"}, .y = {"y (m)"}, .equal_scales = true};
  Plot in_time{.x = {"Time (s)"}, .y = {.label = "m", .from_zero = true}};
  const bool has_truth = runs.front().errors.has_value();
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const std::optional<vio::TrajectoryErrors> errors =
        has_truth ? runs[i].errors
                  : vio::compare_trajectories(runs[i].trajectory(), runs.front().trajectory());
    if (!errors || runs[i].as_given.divergence) continue;
    Line path{{}, {std::string(runs[i].estimator), series_colour(i)}};
    Line distance = path;
    Line truth{{}, {"truth", Colour::kGrey}};
    for (const vio::MatchedPose& pose : errors->poses) {
      path.points.emplace_back(pose.estimate.t.head<2>());
      truth.points.emplace_back(pose.truth.t.head<2>());
      distance.points.emplace_back(runs[i].time_of(pose.stamp),
                                   (pose.estimate.t - pose.truth.t).norm());
    }
    if (has_truth && above.layers.empty()) above.layers.emplace_back(std::move(truth));
    above.layers.emplace_back(std::move(path));
    if (has_truth || i > 0) in_time.layers.emplace_back(std::move(distance));
  }
  const auto adaptive = std::ranges::find(runs, "aac", &vio::Validation::estimator);
  return blocks::panel("On the calibration as given", blocks::table(table),
                       "The relative error is over the longest stretch that fits. Times leave out "
                       "the shared tracking.") +
         blocks::columns(
             blocks::panel("From above", draw(above)) +
             blocks::panel(has_truth ? "Position error"
                                     : fmt::format("Distance from {}", runs.front().estimator),
                           draw(in_time), "After a rigid alignment.")) +
         (adaptive == runs.end() ? Markup() : window_panel(*adaptive));
}

}  // namespace boresight::report
