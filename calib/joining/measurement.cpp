#include "calib/joining/measurement.h"

#include "math/linear/dense.h"
#include "math/statistics.h"

namespace boresight::calib {

double LinearMeasurement::reduced_chi_square(const Covariance& covariance) const {
  return whiten(covariance.of(jacobian) + noise, innovation).squaredNorm() /
         static_cast<double>(innovation.size());
}

double LinearMeasurement::disagreement(const Covariance& covariance) const {
  constexpr double kConfidence = 0.999;
  const auto freedoms = static_cast<double>(innovation.size());
  return reduced_chi_square(covariance) * freedoms / chi_square_quantile(freedoms, kConfidence);
}

Calibration conditioned(const Calibration& calibration, const LinearMeasurement& measurement) {
  const Covariance& before = calibration.covariance;
  const auto& [jacobian, innovation, noise] = measurement;
  const MatX gain =
      solve_symmetric(before.of(jacobian) + noise, product(jacobian, before.matrix)).transpose();
  // Joseph's form, which stays positive under rounding.
  const MatX kept = MatX::Identity(gain.rows(), gain.rows()) - product(gain, jacobian);
  return {calibration.stepped(product(gain, innovation)),
          {before.names, before.of(kept) + Covariance{{}, noise}.of(gain)}};
}

}  // namespace boresight::calib
