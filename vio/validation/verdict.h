#pragma once

#include "vio/validation/validation.h"

namespace boresight::vio {

/// Gives each run the refit's evidence, and findings from that and from its own navigation. The
/// first run's also take in, under their names, those of the others that are new or worse.
void judge_validations(std::span<Validation> runs, const RefitEvidence& refit,
                       const OdometryInput& input);

/// Names the estimators that cannot run on this input.
Findings estimators_left_out(const OdometryInput& input);

}  // namespace boresight::vio
