#include "calib/markers/motion_alignment.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "math/lie/so3.h"
#include "math/linear/dense.h"

namespace boresight::calib {
namespace {

/// The terms of both equations that do not depend on R_X.
class AlignmentSums {
 public:
  AlignmentSums(std::span<const RelativeMotion> motions, bool has_free_scale)
      : has_free_scale_(has_free_scale) {
    // Near half a turn, noise may flip a rotation vector.
    constexpr double kLargestTurn = to_radians(160);
    // Turning across the main axis by less than 3 % of that about it may be mere noise.
    constexpr double kLeastAcross = 1e-3;
    Mat3 spread = Mat3::Zero();
    for (const auto& [body, marker] : motions) {
      const Vec3 a = so3::log(body.R);
      const Vec3 b = so3::log(marker.R);
      if (std::max(a.norm(), b.norm()) > kLargestTurn) continue;
      Mat<3, 4> rows;
      rows << body.t, body.R - Mat3::Identity();
      terms_.push_back({a, b, rows, marker.t});
      correlation_ += a * b.transpose();
      spread += a * a.transpose();
      normal_ += rows.transpose().lazyProduct(rows);
    }
    axis_ = so3::main_axis(spread);
    if (spread.trace() - axis_.dot(spread * axis_) < kLeastAcross * spread.trace())
      normal_.bottomRightCorner<3, 3>() += spread.trace() * axis_ * axis_.transpose();
    normal_.diagonal().array() += 1e-12;
  }

  /// By the rotations alone, and then turned about the main axis.
  Mat3 rotation(double turn) const { return so3::exp(turn * axis_) * so3::nearest(correlation_); }

  /// The best translation and scale for a rotation, and the product of the two sums of squares.
  /// That is least where both are likeliest under unknown noise levels.
  std::pair<MotionAlignment, double> fit(const Mat3& R) const {
    Vec<4> right = Vec<4>::Zero();
    for (const Term& term : terms_) right += term.rows.transpose() * Vec3(R * term.marker_shift);
    Vec<4> x = Vec<4>::Ones();
    if (has_free_scale_)
      x = solve_symmetric(normal_, right);
    else
      x.tail<3>() = solve_symmetric(normal_.bottomRightCorner<3, 3>(),
                                    right.tail<3>() - normal_.col(0).tail<3>());
    Vec2 squares = Vec2::Constant(1e-18);
    for (const Term& term : terms_)
      squares += Vec2((term.body_turn - R * term.marker_turn).squaredNorm(),
                      (term.rows * x - R * term.marker_shift).squaredNorm());
    return {{{R, x.tail<3>() / x[0]}, x[0]}, x[0] > 0 ? squares.prod() : INFINITY};
  }

 private:
  struct Term {
    Vec3 body_turn;
    Vec3 marker_turn;
    Mat<3, 4> rows;  ///< By the scale, and the scale times t_X.
    Vec3 marker_shift;
  };

  bool has_free_scale_;
  std::vector<Term> terms_;
  Mat3 correlation_ = Mat3::Zero();
  Mat4 normal_ = Mat4::Zero();
  Vec3 axis_;
};

}  // namespace

MotionAlignment align_motions(std::span<const RelativeMotion> motions, bool has_free_scale) {
  const AlignmentSums sums(motions, has_free_scale);
  auto best = sums.fit(sums.rotation(0));
  double best_turn = 0;
  // All the way round in steps of 10 degrees, and then three times ten times as finely.
  for (const auto& [degrees, steps] : {std::pair(10.0, 18), {1.0, 9}, {0.1, 9}, {0.01, 9}}) {
    const double centre = best_turn;
    for (int i = -steps; i <= steps; ++i) {
      const double turn = centre + to_radians(i * degrees);
      const auto trial = sums.fit(sums.rotation(turn));
      if (trial.second < best.second) std::tie(best, best_turn) = std::pair(trial, turn);
    }
  }
  return best.first;
}

}  // namespace boresight::calib
