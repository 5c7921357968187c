#pragma once

#include "calib/scene/refit.h"
#include "models/refit_evidence.h"

namespace boresight::calib {

/// What a refit says of the calibration that it began from. If the joint problem failed, the
/// rotation and the time shift are still judged, by rotation alone.
RefitEvidence judge_refit(const Calibration& given, const RefitStart& start,
                          const SceneRefit& refit, const ChangeLimits& limits);

}  // namespace boresight::calib
