#include "report/odometry_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace boresight::report {

std::string trajectory_error_text(const vio::TrajectoryErrors& errors) {
  return fmt::format(
      "ATE {:.6f} m, {:.3f} degrees RMS ({} poses, alignment {}); distance travelled off by "
      "{:+.2f} %, the end by {:.3f} m",
      errors.position_rmse, to_degrees(errors.rotation_rmse), errors.poses.size(),
      to_string(errors.alignment), errors.distance > 0 ? errors.distance_error_percent() : 0,
      errors.end_error);
}

std::string odometry_text(const vio::Validation& validation) {
  const vio::Odometry& run = validation.as_given;
  if (run.trajectory.poses.empty()) return "The odometry gave no trajectory.";
  const vio::InnovationEvidence fit = vio::innovation_evidence(run);
  std::string text = fmt::format(
      "Odometry: {:.1f} m in {:.1f} s, from a start {}; feature error {:.2f} px, {:.0f} % accepted",
      vio::distance_travelled(validation.trajectory()),
      to_seconds(run.trajectory.poses.back().stamp - run.initial->stamp),
      !validation.given.rig.has_imu() ? "by stereo"
      : run.initial->at_rest          ? "at rest"
                                      : "in motion",
      fit.noise_px, 100 * fit.accepted);
  if (validation.closure)
    text += fmt::format("\nLoops closed: {}", validation.closure->loops.size());
  if (validation.closure && validation.open_ate)
    text += fmt::format("; without them the ATE is {:.6f} m", *validation.open_ate);
  return text + '\n' +
         (validation.errors ? trajectory_error_text(*validation.errors)
                            : fmt::format("No ground truth. It ends {:.3f} m from where it began.",
                                          vio::start_to_end_gap(validation.trajectory())));
}

std::vector<std::vector<std::string>> estimator_table(std::span<const vio::Validation> runs) {
  std::vector<std::vector<std::string>> rows{
      {"Estimator", "ATE", "Relative", "Distance", "Start to end", "Per frame"}};
  for (const vio::Validation& run : runs) {
    std::vector<std::string>& row = rows.emplace_back(rows.front().size(), "-");
    row[0] = run.estimator;
    if (!run.as_given.initial || run.as_given.divergence) {
      row[1] = run.as_given.initial ? "diverged" : "no start";
      continue;
    }
    row[4] = fmt::format("{:.3f} m", vio::start_to_end_gap(run.trajectory()));
    row[5] = fmt::format("{:.1f} ms", run.ms_per_frame());
    if (!run.errors) continue;
    row[1] = fmt::format("{:.4f} m", run.errors->position_rmse);
    if (run.errors->segments.empty()) continue;
    const vio::SegmentError& longest = run.errors->segments.back();
    row[2] = fmt::format("{:.2f} %", 100 * longest.translation / longest.length);
    row[3] = fmt::format("{:+.2f} %", run.errors->distance_error_percent());
  }
  return rows;
}

std::string estimator_text(std::span<const vio::Validation> runs) {
  std::string text;
  for (const std::vector<std::string>& row : estimator_table(runs))
    text += fmt::format("{}  {:<9}{:>14}", text.empty() ? "" : "\n", row[0],
                        fmt::join(row.begin() + 1, row.end(), ""));
  return text;
}

}  // namespace boresight::report
