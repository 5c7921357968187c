#include "calib/diagnosis/symptoms.h"

#include <algorithm>
#include <vector>

#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"

namespace boresight::calib {

void fold_symptoms(Findings& findings) {
  const auto fold = [&](const Rule& cause, const std::vector<Rule>& symptoms) {
    if (std::ranges::count(findings, cause, &Finding::rule) == 0) return;
    for (const Rule& symptom : symptoms) erase_findings(findings, symptom);
  };
  fold(rules::kImuFiltered, {rules::kImuNoiseMisstated, rules::kImuOverfitted});
  fold(rules::kRigVibrates, {rules::kImuNoiseMisstated, rules::kGyroScale, rules::kLengthScale});
  const bool is_shaken = std::ranges::count(findings, rules::kRigVibrates, &Finding::rule) > 0;
  for (Finding& finding : findings) {
    if (is_shaken && finding.rule.code == rules::kWeakExcitation.code)
      finding.advice = "The vibration hides the motion. Record again without it.";
  }
  fold(rules::kCameraLag, {rules::kCamerasInterpolated});
  // Under these no fixed rig fits the recording.
  for (const Rule& cause : {rules::kStabilised, rules::kFlexingMount})
    fold(cause, {rules::kHighError, rules::kManyOutliers, rules::kLensMisfit, rules::kWeakLens,
                 rules::kWeakExcitation, rules::kGyroScale, rules::kLengthScale,
                 rules::kImuNoiseMisstated, rules::kHalvesDisagree, rules::kNotConverged,
                 rules::kRollingShutter, rules::kWeakBaseline, rules::kWeakLineDelay});
}

}  // namespace boresight::calib
