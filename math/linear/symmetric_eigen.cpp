#include "math/linear/symmetric_eigen.h"

#include <Eigen/Eigenvalues>

namespace boresight::inline math {

SymmetricEigen symmetric_eigen(const MatX& A) {
  if (A.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<MatX> solver(A);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace boresight::inline math
