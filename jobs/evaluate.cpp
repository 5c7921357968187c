#include "jobs/evaluate.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/catalogue/odometry.h"
#include "core/error.h"
#include "io/trajectory_file.h"
#include "jobs/steps/odometry_summary.h"
#include "report/pages/trajectory_report.h"

namespace boresight::jobs {

EvaluateResult run_evaluate(const EvaluateJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  Findings findings;
  const PoseTrack estimate = io::read_trajectory(job.estimate, findings);
  const PoseTrack truth = io::read_trajectory(job.truth, findings);
  std::optional<vio::TrajectoryErrors> errors =
      vio::compare_trajectories(estimate, truth, job.alignment);
  if (!errors && estimate.timed && truth.timed) {
    throw Error(
        job.estimate,
        fmt::format("fewer than three of its poses are at times that {} covers",
                    job.truth.string()),
        "Stamp both on one clock: in seconds in a TUM file, and in nanoseconds in an EuRoC one");
  }
  if (!errors) {
    throw Error(
        job.estimate,
        fmt::format(
            "it has {} poses and the truth {}, and a KITTI file has no times to match them by",
            estimate.poses.size(), truth.poses.size()),
        "Give both one pose for each frame, and at least three");
  }
  if (rules::kLittleTruth.if_below(static_cast<double>(errors->poses.size()) /
                                   std::ssize(estimate.poses))) {
    findings.push_back({rules::kLittleTruth, Severity::kWarn,
                        fmt::format("Only {} of the {} poses have ground truth.",
                                    errors->poses.size(), estimate.poses.size()),
                        "The figures describe those alone."});
  }
  if (job.output.empty()) return {std::move(*errors), {findings}};

  io::OutputFolder output(job.output, std::vector{job.estimate, job.truth});
  output.write("report.html",
               report::trajectory_report(*errors, findings, job.estimate, job.truth));
  Json details = trajectory_error_details(*errors);
  details["start_to_end_m"] = vio::start_to_end_gap(estimate);
  JobOutcome outcome = finish_job(output, findings, details, stopwatch, progress);
  return {std::move(*errors), std::move(outcome)};
}

}  // namespace boresight::jobs
