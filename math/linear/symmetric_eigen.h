#pragma once

#include "math/algebra.h"

namespace boresight::inline math {

/// A = vectors diag(values) vectors^T, with the values rising.
struct SymmetricEigen {
  VecX values;
  MatX vectors;
};

SymmetricEigen symmetric_eigen(const MatX& A);

}  // namespace boresight::inline math
