#pragma once

#include <cmath>

#include "models/lenses/projection.h"

namespace boresight::inline models {

/// Khomutenko's extended unified model (EUCM):
///   m = (x, y) / (alpha d + (1 - alpha) z),   d = sqrt(beta (x^2 + y^2) + z^2).
/// Valid for z > -w d, with w the lesser of alpha / (1 - alpha) and its inverse.
class ExtendedUnified {
 public:
  static constexpr std::string_view kName = "eucm-none";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 2> kParameters{{{"alpha", 0, 0.999999}, {"beta", 0}}};
  static constexpr std::array<std::array<double, 2>, 2> kStarts{{{0.6, 1}, {0.1, 1}}};

  explicit ExtendedUnified(const double* parameters)
      : alpha_(parameters[0]), beta_(parameters[1]) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    const double r2 = point.head<2>().squaredNorm();
    const double z = point.z();
    const double d = std::sqrt(beta_ * r2 + z * z);
    const double denominator = alpha_ * d + (1 - alpha_) * z;
    if (!(denominator > 0 && alpha_ * z + (1 - alpha_) * d > 0)) return false;
    m = point.head<2>() / denominator;
    if (d_point) {
      const Vec3 gradient = Vec3(beta_ * point.x(), beta_ * point.y(), z) * (alpha_ / d) +
                            (1 - alpha_) * Vec3::UnitZ();
      *d_point = quotient_jacobian(m, denominator, gradient);
    }
    if (d_shape) {
      d_shape.set(0, m * ((z - d) / denominator));
      d_shape.set(1, m * (-0.5 * alpha_ * r2 / (d * denominator)));
    }
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    const double r2 = beta_ * m.squaredNorm();
    const double discriminant = 1 - (2 * alpha_ - 1) * r2;
    if (!(discriminant > 0)) return false;
    direction << m, (1 - alpha_ * alpha_ * r2) / (alpha_ * std::sqrt(discriminant) + 1 - alpha_);
    return true;
  }

 private:
  double alpha_;
  double beta_;
};

}  // namespace boresight::inline models
