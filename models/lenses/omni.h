#pragma once

#include <cmath>

#include "models/lenses/brown_distortion.h"
#include "models/lenses/projection.h"

namespace boresight::inline models {

/// The unified model: m = (x, y) / (z + xi |point|).
/// Valid for z > -w |point|, with w the lesser of xi and 1 / xi.
class Omni {
 public:
  static constexpr std::string_view kName = "omni-none";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 1> kParameters{{{"xi", 0}}};
  static constexpr std::array<std::array<double, 1>, 1> kStarts{{{1}}};

  explicit Omni(const double* parameters) : xi_(parameters[0]) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    const double distance = point.norm();
    const double denominator = point.z() + xi_ * distance;
    if (!(denominator > 0 && xi_ * point.z() + distance > 0)) return false;
    m = point.head<2>() / denominator;
    if (d_point) {
      *d_point = quotient_jacobian(m, denominator, point * (xi_ / distance) + Vec3::UnitZ());
    }
    if (d_shape) d_shape.set(0, m * (-distance / denominator));
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    const double r2 = m.squaredNorm();
    const double discriminant = 1 + (1 - xi_ * xi_) * r2;
    if (!(discriminant > 0)) return false;
    const double scale = (xi_ + std::sqrt(discriminant)) / (1 + r2);
    direction << scale * m, scale - xi_;
    return true;
  }

 private:
  double xi_;
};

/// Mei's model: the unified model followed by Brown-Conrady distortion. Valid where both are.
class OmniRadialTangential {
 public:
  static constexpr std::string_view kName = "omni-radtan";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 5> kParameters{
      {{"xi", 0}, {"k1"}, {"k2"}, {"p1"}, {"p2"}}};
  static constexpr std::array<std::array<double, 5>, 2> kStarts{
      {{1, 0, 0, 0, 0}, {1.8, 0, 0, 0, 0}}};

  explicit OmniRadialTangential(const double* parameters)
      : omni_(parameters), distortion_(parameters + 1) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    Vec2 ideal;
    Mat2 d_ideal;
    if (!omni_.project(point, ideal, d_point, d_shape) ||
        !distortion_.distort(ideal, m, &d_ideal, d_shape.from(1))) {
      return false;
    }
    if (d_point) *d_point = d_ideal * *d_point;
    d_shape.transform(d_ideal, 1);
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    Vec2 ideal;
    return distortion_.undistort(m, ideal) && omni_.unproject(ideal, direction);
  }

 private:
  Omni omni_;
  BrownDistortion<4> distortion_;
};

}  // namespace boresight::inline models
