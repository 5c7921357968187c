#pragma once

#include <vector>

#include "calib/data/estimate.h"
#include "models/calibration_change.h"

namespace boresight::calib {

/// How one quantity differs between the two halves of a recording.
struct HalvesDifference {
  ParameterChange change;   ///< With each half's resampled covariance.
  double formal_sigma = 0;  ///< Of the change's size, if the noise were white.
};

/// Each half is solved by one Gauss-Newton step from the whole, which is exact as far as the
/// problem is linear over the distance between them.
std::vector<HalvesDifference> compare_halves(const Rig& rig, const Posterior& posterior);

}  // namespace boresight::calib
