#pragma once

#include <cmath>

#include "models/lenses/extended_unified.h"

namespace boresight::inline models {

/// Usenko's double sphere: the point moves to (x, y, z + xi |point|), and then goes through the
/// extended unified model with beta = 1. Valid wherever that is, since |xi| < 1.
class DoubleSphere {
 public:
  static constexpr std::string_view kName = "ds-none";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 2> kParameters{
      {{"xi", -0.999, 0.999}, {"alpha", 0, 0.999999}}};
  // The fit has a minimum on each side of xi = 0.
  static constexpr std::array<std::array<double, 2>, 3> kStarts{
      {{-0.2, 0.58}, {0.4, 0.7}, {0.1, 0.1}}};

  explicit DoubleSphere(const double* parameters)
      : xi_(parameters[0]), second_(std::array{parameters[1], 1.0}.data()) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    const double distance = point.norm();
    const Vec3 moved(point.x(), point.y(), point.z() + xi_ * distance);
    Mat<2, 3> d_moved;
    if (!second_.project(moved, m, d_point || d_shape ? &d_moved : nullptr, d_shape)) return false;
    if (d_point) *d_point = d_moved + d_moved.col(2) * (xi_ / distance * point.transpose());
    if (d_shape) {
      d_shape.set(1, d_shape.get(0));
      d_shape.set(0, d_moved.col(2) * distance);
    }
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    Vec3 moved;
    if (!second_.unproject(m, moved)) return false;
    // Scale it onto the unit sphere centred at (0, 0, xi).
    const double discriminant = square(moved.z()) + (1 - xi_ * xi_) * m.squaredNorm();
    if (!(discriminant > 0)) return false;
    direction = moved * ((moved.z() * xi_ + std::sqrt(discriminant)) / moved.squaredNorm());
    direction.z() -= xi_;
    return true;
  }

 private:
  double xi_;
  ExtendedUnified second_;
};

}  // namespace boresight::inline models
