#pragma once

#include <algorithm>
#include <cmath>

#include "math/linear/symmetric_eigen.h"

namespace boresight::calib {

/// Along the direction in which a covariance is widest.
inline double largest_sigma(const MatX& covariance) {
  return std::sqrt(std::max(0.0, symmetric_eigen(covariance).values.maxCoeff()));
}

}  // namespace boresight::calib
