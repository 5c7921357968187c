#pragma once

#include "models/lenses/projection.h"

namespace boresight::inline models {

/// m = (x, y) / z. Valid for z > 0.
struct Pinhole {
  static constexpr std::string_view kName = "pinhole-none";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 0> kParameters{};
  static constexpr std::array<std::array<double, 0>, 1> kStarts{};

  explicit Pinhole(const double* /*parameters*/) {}

  static bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point,
                      ParameterColumns /*d_shape*/) {
    if (!(point.z() > 0)) return false;
    m = point.head<2>() / point.z();
    if (d_point) *d_point = quotient_jacobian(m, point.z(), Vec3::UnitZ());
    return true;
  }

  static bool unproject(const Vec2& m, Vec3& direction) {
    direction << m, 1;
    return true;
  }
};

}  // namespace boresight::inline models
