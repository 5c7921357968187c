#include "math/lie/spline.h"

#include <algorithm>
#include <cmath>

#include "math/lie/so3.h"

namespace boresight::inline math {
namespace {

constexpr int kN = kSplineOrder;
using KnotMatrices = std::array<Mat3, kN>;

/// Entry [p][j] is the coefficient of u^p in knot j's weight, from the Cox-de Boor recursion.
constexpr auto kSplineBasis = [] {
  std::array<std::array<double, kN>, kN> basis{{{1}}};
  for (int degree = 1; degree < kN; ++degree) {
    std::array<std::array<double, kN>, kN> next{};
    for (int j = 0; j < degree; ++j) {
      for (int p = 0; p < degree; ++p) {
        const double c = basis[p][j] / degree;
        next[p][j] += (j + 1) * c;  // times (j + 1 - u)
        next[p + 1][j] -= c;
        next[p][j + 1] += (degree - 1 - j) * c;  // times (u + degree - 1 - j)
        next[p + 1][j + 1] += c;
      }
    }
    basis = next;
  }
  return basis;
}();

Vec<kN> cumulative(Vec<kN> weights) {
  for (int j = kN - 2; j >= 0; --j) weights[j] += weights[j + 1];
  return weights;
}

/// Turn j depends on knots j and j - 1 with opposite signs. On entry d[j] is the derivative by turn
/// j for j >= 1, and d[0] that by the first knot with the turns held.
void chain_to_knots(KnotMatrices& d, const KnotMatrices& d_turns) {
  for (int j = 1; j < kN; ++j) {
    d[j] = d[j] * d_turns[j];
    d[j - 1] -= d[j];
  }
}

}  // namespace

Vec<kSplineOrder> spline_weights(double u, int derivative) {
  Vec<kN> weights = Vec<kN>::Zero();
#pragma GCC unroll 6
  for (int p = kN - 1; p >= derivative; --p) {
    double factor = 1;
    for (int i = 0; i < derivative; ++i) factor *= p - i;
    weights = u * weights + factor * Vec<kN>(kSplineBasis[p].data());
  }
  return weights;
}

SplineSegment::SplineSegment(std::span<const Pose, kSplineOrder> knots, double spacing)
    : first_rotation_(knots[0].R), rate_(1 / spacing) {
  positions_.col(0) = knots[0].t;
  for (int j = 1; j < kN; ++j) {
    positions_.col(j) = knots[j].t;
    turns_[j] = so3::log(knots[j - 1].R.transpose() * knots[j].R);
    d_turns_[j] = so3::right_jacobian_inverse(turns_[j]) * knots[j].R.transpose();
  }
}

[[gnu::flatten]] Kinematics SplineSegment::evaluate(double u, SplineJacobians* jacobians,
                                                    KnotMatrices* d_angular_acceleration) const {
  const Vec<kN> w0 = spline_weights(u);
  const Vec<kN> w1 = spline_weights(u, 1) * rate_;
  const Vec<kN> w2 = spline_weights(u, 2) * square(rate_);
  const Vec<kN> c0 = cumulative(w0);
  const Vec<kN> c1 = cumulative(w1);
  const Vec<kN> c2 = cumulative(w2);

  // The product, and the world-frame rates that it has, after each of its factors.
  KnotMatrices product;
  std::array<Vec3, kN> omega;
  std::array<Vec3, kN> alpha;
  product[0] = first_rotation_;
  omega[0].setZero();
  alpha[0].setZero();
  for (int j = 1; j < kN; ++j) {
    product[j] = product[j - 1] * so3::exp(c0[j] * turns_[j]);
    const Vec3 axis = product[j] * turns_[j];
    omega[j] = omega[j - 1] + c1[j] * axis;
    alpha[j] = alpha[j - 1] + c2[j] * axis + c1[j] * (so3::hat(omega[j - 1]) * axis);
  }
  const Mat3 R_body_world = product.back().transpose();
  Kinematics state{{product.back(), positions_ * w0},
                   positions_ * w1,
                   positions_ * w2,
                   R_body_world * omega.back(),
                   R_body_world * alpha.back()};
  if (!jacobians) return state;

  jacobians->position = w0;
  jacobians->velocity = w1;
  jacobians->acceleration = w2;
  jacobians->rotation[0].setIdentity();
  jacobians->angular_velocity[0].setZero();
  for (int j = 1; j < kN; ++j) {
    // Changing turn j rotates all that follows it; seen from the body, all that precedes it.
    const Mat3 swing = product[j] * (c0[j] * so3::right_jacobian(c0[j] * turns_[j]));
    const Mat3 d_earlier = so3::hat(omega[j - 1]) * swing;
    jacobians->rotation[j] = swing;
    jacobians->angular_velocity[j] = R_body_world * (d_earlier + c1[j] * product[j]);
    if (d_angular_acceleration) {
      const Mat3 own =
          c2[j] * Mat3::Identity() + c1[j] * so3::hat(omega[j - 1] + omega[j] - omega.back());
      const Mat3 sum = so3::hat(alpha[j - 1]) * swing -
                       so3::hat(omega.back() - omega[j - 1]) * d_earlier + own * product[j];
      (*d_angular_acceleration)[j] = R_body_world * sum;
    }
  }
  chain_to_knots(jacobians->rotation, d_turns_);
  chain_to_knots(jacobians->angular_velocity, d_turns_);
  if (d_angular_acceleration) {
    d_angular_acceleration->front().setZero();
    chain_to_knots(*d_angular_acceleration, d_turns_);
  }
  return state;
}

KnotGrid::Place KnotGrid::locate(double time) const {
  const double position = (time - start) / spacing;
  const double segment = std::clamp(std::floor(position), 0.0, segments - 1.0);
  return {static_cast<int>(segment), position - segment};
}

SplineSegment PoseSpline::segment(int index) const {
  return {std::span(knots).subspan(index).first<kSplineOrder>(), grid.spacing};
}

Kinematics PoseSpline::evaluate(double time) const {
  const KnotGrid::Place place = grid.locate(time);
  return segment(place.segment).evaluate(place.u);
}

}  // namespace boresight::inline math
