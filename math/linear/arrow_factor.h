#pragma once

#include "math/linear/skyline.h"

namespace boresight::inline math {

/// The Cholesky factorisation of [A B; B^T C], with A a band and `arrow` rows below it. The arrow
/// is held densely, with one column for each of A's, so its work is done in whole vectors.
class ArrowFactor {
 public:
  ArrowFactor(const SkylineMatrix& matrix, int arrow);

  VecX solve(const VecX& b) const;
  /// The last `arrow` rows and columns of the inverse.
  MatX trailing_inverse() const { return corner_.trailing_inverse(corner_.size()); }
  /// (A^-1 B)^T: less this times a step of the arrow's parameters is how the band's follow it.
  /// It spends the factor.
  MatX band_response() &&;
  /// Overwrites a matrix of the same shape with the inverse's entries, and spends the factor.
  void invert_into(SkylineMatrix& result) &&;

 private:
  /// Turns `side_` into (A^-1 B)^T.
  void substitute_back();

  SkylineMatrix band_;    ///< L, with L L^T = A.
  MatX side_;             ///< (L^-1 B)^T, with rows of zeros to fill whole tiles.
  SkylineMatrix corner_;  ///< The factor of the Schur complement S = C - B^T A^-1 B.
};

}  // namespace boresight::inline math
