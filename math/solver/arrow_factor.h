#pragma once

#include <array>
#include <span>

#include "math/linear/skyline.h"

namespace boresight::inline math {

/// The Cholesky factorisation of [A B; B^T C], with A a band and `arrow` rows below it. The arrow
/// is held densely, with one column for each of A's, so its work is done in whole vectors.
class ArrowFactor {
 public:
  struct Part {
    const SkylineMatrix* matrix;
    double weight;
  };

  /// Of a sum of matrices of one size, which is never stored whole.
  ArrowFactor(std::span<const Part> parts, int arrow);
  ArrowFactor(const SkylineMatrix& matrix, int arrow)
      : ArrowFactor(std::array{Part{&matrix, 1}}, arrow) {}

  VecX solve(const VecX& b) const;
  /// The last `arrow` rows and columns of the inverse.
  MatX trailing_inverse() const { return corner_.trailing_inverse(corner_.size()); }
  /// [-(A^-1 B)^T, I]: a row for each of the arrow's parameters, of how all follow a step of it.
  /// Rows of zeros fill it up to whole tiles. It spends the factor.
  MatX response() &&;
  /// The trace of the inverse times each of the parts that it was made of, with their weights.
  /// It spends the factor.
  VecX traces(std::span<const Part> parts) &&;

 private:
  /// Fills `band_` and `side_`, and returns the upper triangle of side side^T. Its stages run side
  /// by side on successive columns, and sum in an order that no thread count changes.
  MatX factorise_band(std::span<const Part> parts);
  /// Turns those columns of `side_` from B^T into (L^-1 B)^T, once the earlier ones are.
  void substitute_forward(int begin, int end);
  /// Turns `side_` into (A^-1 B)^T.
  void substitute_back();
  /// After that: what S^-1, given as `corner`, adds to each part's trace in some of A's columns.
  void add_arrow_traces(std::span<const Part> parts, const MatX& corner, int first, int count,
                        double* sums) const;

  SkylineMatrix band_;  ///< L, with L L^T = A.
  MatX side_;  ///< (L^-1 B)^T, with rows of zeros to fill whole tiles, and room for response().
  SkylineMatrix corner_;  ///< The factor of the Schur complement S = C - B^T A^-1 B.
};

}  // namespace boresight::inline math
