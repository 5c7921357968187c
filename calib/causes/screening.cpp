#include "calib/causes/screening.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/causes/explanations.h"
#include "calib/init/imu_axes.h"
#include "core/catalogue/causes.h"
#include "math/parallel/loops.h"

namespace boresight::calib {

Screening screen_views(std::span<CameraState> cameras, const InertialGuess& guess,
                       const ImuSignal& signal, Estimate& estimate) {
  std::vector<std::optional<Cause>> causes(cameras.size());
  std::vector<std::vector<std::size_t>> strays(cameras.size());
  std::vector<std::vector<std::size_t>> compared(cameras.size());
  parallel_for(cameras.size(), [&](std::size_t i) {
    if ((causes[i] = explain_jumps(cameras[i]))) return;
    const TurnComparison comparison(cameras[i], guess.extrinsics.cameras[i],
                                    guess.extrinsics.T_cam_body(i).R, signal, guess.imu.gyro_bias);
    causes[i] = explain_turns(comparison, cameras[i]);
    // The solver's own outlier rejection copes with the odd one.
    if (100 * comparison.strays().size() > comparison.moments().size())
      strays[i] = comparison.strays();
    for (const TurnComparison::Moment& moment : comparison.moments())
      compared[i].push_back(moment.view);
  });

  // With no fixed board there is no trajectory, and trying for one would bend the lenses.
  for (const std::optional<Cause>& cause : causes) {
    if (cause && !cause->board_is_fixed) throw ImuFault{cause->finding};
  }

  Screening result;
  Findings& findings = estimate.fit.findings;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    for (const std::size_t view : strays[i]) cameras[i].views[view].floating = true;
    if (!strays[i].empty() && !causes[i])
      findings.push_back(
          {rules::kStrayViews, Severity::kInfo,
           fmt::format("{} of {}'s views disagree with the gyroscope and with their neighbours, "
                       "and served the lens alone.",
                       strays[i].size(), cameras[i].name),
           "If they are many, check whether the camera repeats frames under new stamps."});
    result.changed_views |= !strays[i].empty() || causes[i];
    if (!causes[i]) continue;
    const auto& [finding, usable, timeshifts, board_is_fixed] = *causes[i];
    for (Eigen::Index k = 0; k < timeshifts.size(); ++k)
      cameras[i].views[compared[i][k]].move_stamp(timeshifts[k]);
    if (timeshifts.size() > 0)
      estimate.timeshift_wander =
          std::max(estimate.timeshift_wander, timeshifts.norm() / std::sqrt(timeshifts.size()));
    // The cameras of a rig mostly share a cause, and the first to show it speaks for them.
    if (std::ranges::count(findings, finding.rule, &Finding::rule) > 0) continue;
    findings.push_back(finding);
    result.found_cause = true;
    for (std::size_t other = 0; other < cameras.size(); ++other) {
      for (ViewFit& view : cameras[other].views)
        view.floating |=
            !usable.contains(guess.extrinsics.cameras[other].clock.body_time(view.stamp));
    }
  }
  return result;
}

}  // namespace boresight::calib
