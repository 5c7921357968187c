#pragma once

#include "vio/validation/validation.h"

namespace boresight::jobs {

/// Navigates on a calibration, with one estimator or with all if that is null, refits it on the
/// same measurements, and joins the two in the runs' findings.
std::vector<vio::Validation> validate(const vio::OdometryInput& input, const Covariance& covariance,
                                      const vio::Estimator* estimator, vio::ValidationAids aids,
                                      const Progress& progress = {});

}  // namespace boresight::jobs
