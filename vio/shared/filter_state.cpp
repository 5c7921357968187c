#include "vio/shared/filter_state.h"

#include "math/linear/dense.h"

namespace boresight::vio {

void FilterState::augment(const Measurement& error, const Mat3& noise) {
  const Eigen::Index size = covariance_.rows();
  const MatX cross = product(error.jacobian, covariance_(error.columns, Eigen::indexing::all));
  const Mat3 own = product(cross(Eigen::indexing::all, error.columns), error.jacobian.transpose());
  covariance_.conservativeResize(size + 3, size + 3);
  covariance_.bottomLeftCorner(3, size) = cross;
  covariance_.topRightCorner(size, 3) = cross.transpose();
  covariance_.bottomRightCorner<3, 3>() = 0.5 * (own + own.transpose()) + noise;
}

double FilterState::mahalanobis_squared(const Measurement& measurement) const {
  const MatX& H = measurement.jacobian;
  MatX innovation =
      product(product(H, covariance_(measurement.columns, measurement.columns)), H.transpose());
  innovation.diagonal().array() += 1;
  return whiten(innovation, measurement.residual).squaredNorm();
}

VecX FilterState::kalman_update(const Measurement& measurement) {
  const auto& [columns, H, residual] = measurement;
  const Eigen::Index size = covariance_.rows();
  if (H.rows() == 0) return VecX::Zero(size);
  // With L L^T = S and W = L^-1 H P, the step is W^T L^-1 r and P loses W^T W.
  MatX both(H.rows(), size + 1);
  both << product(H, covariance_(columns, Eigen::indexing::all)), residual;
  const MatX S = product(both(Eigen::indexing::all, columns), H.transpose()) +
                 MatX::Identity(H.rows(), H.rows());
  both = whiten(S, std::move(both));
  const MatX W_t = both.leftCols(size).transpose();
  VecX step = W_t.lazyProduct(both.col(size));
  if (!step.allFinite()) return VecX::Zero(size);
  if (H.rows() > 3) {
    covariance_ -= gram(both.leftCols(size));
  } else {  // For so few rows, a sweep in place is quicker.
    subtract_outer_products(covariance_, W_t);
  }
  return step;
}

}  // namespace boresight::vio
