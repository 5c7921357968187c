#include "jobs/evaluate.h"

#include <fmt/format.h>

#include "cli/shared/command.h"
#include "report/odometry_text.h"

namespace boresight::cli {
namespace {

Run declare_evaluate(Options& options) {
  auto& job = options.variable<jobs::EvaluateJob>();
  auto& alignment_name = options.variable<std::string>("se3");
  options.add("ESTIMATE", "", job.estimate, "A TUM, EuRoC or KITTI trajectory").required();
  options.add("TRUTH", "", job.truth, "Likewise").required();
  options
      .add("--align", "HOW", alignment_name,
           "Rigidly, with scale too, by position and yaw, or not at all")
      .one_of({"se3", "sim3", "posyaw", "none"});
  options.output(job.output).is_required = false;

  return [&](Console& console) {
    for (const vio::Alignment alignment :
         {vio::Alignment::kSimilarity, vio::Alignment::kYaw, vio::Alignment::kNone}) {
      if (to_string(alignment) == alignment_name) job.alignment = alignment;
    }
    const jobs::EvaluateResult result = jobs::run_evaluate(job, console.progress());
    const vio::TrajectoryErrors& errors = result.errors;
    console.print(report::trajectory_error_text(errors));
    if (errors.alignment == vio::Alignment::kSimilarity)
      console.print(fmt::format("Scale applied: {:.5f}", errors.scale));
    for (const vio::SegmentError& segment : errors.segments) {
      console.print(fmt::format("  over {:>5g} m: {:.4f} m, {:.3f} degrees RMS", segment.length,
                                segment.translation, to_degrees(segment.rotation)));
    }
    if (errors.consistency) {
      console.print(fmt::format("NEES: rotation {:.2f}, position {:.2f} (3 is honest)",
                                errors.consistency->rotation_nees,
                                errors.consistency->position_nees));
    }
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kEvaluateCommand{
    "evaluate", "Measure a trajectory's error against the truth",
    "Examples:\n"
    "    boresight evaluate trajectory.txt truth.txt\n"
    "  With scale free, as for a single camera, and a report:\n"
    "    boresight evaluate trajectory.txt truth.txt --align sim3 -o out",
    declare_evaluate};

}  // namespace boresight::cli
