#include "models/algebra.h"

#include <Eigen/Cholesky>

namespace boresight {

MatX solve_symmetric(const MatX& A, const MatX& B) {
  return A.ldlt().solve(B);
}

MatX product(const MatX& A, const MatX& B) {
  return A * B;
}

}  // namespace boresight
