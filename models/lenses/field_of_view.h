#pragma once

#include <cmath>

#include "math/arctangent.h"
#include "models/lenses/projection.h"

namespace boresight::inline models {

/// Devernay and Faugeras's model: |m| = atan2(2 r tan(w / 2), z) / w, with r = |(x, y)|.
/// Valid everywhere but straight behind. As w goes to 0 it becomes a pinhole.
class FieldOfView {
 public:
  static constexpr std::string_view kName = "pinhole-fov";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 1> kParameters{{{"w", 0, 3}}};
  static constexpr std::array<std::array<double, 1>, 1> kStarts{{{0.9}}};

  explicit FieldOfView(const double* parameters)
      : w_(std::fmax(std::abs(parameters[0]), 1e-7)), stretch_(2 * std::tan(w_ / 2)) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    const double r = point.head<2>().norm();
    const double z = point.z();
    const bool on_axis = r <= 1e-9 * std::abs(z);
    if (on_axis && !(z > 0)) return false;
    // m = scale (x, y)
    const double scale = on_axis ? stretch_ / (w_ * z) : angle_of(stretch_ * r, z) / (w_ * r);
    if (!std::isfinite(scale)) return false;
    m = scale * point.head<2>();
    const double rate = 1 / (w_ * (square(stretch_ * r) + z * z));
    if (d_point) {
      const double radial = on_axis ? 0 : (rate * stretch_ * z - scale) / (r * r);
      d_point->leftCols<2>() =
          radial * point.head<2>() * point.head<2>().transpose() + scale * Mat2::Identity();
      d_point->col(2) = -rate * stretch_ * point.head<2>();
    }
    if (d_shape)
      d_shape.set(0, (rate * z * (1 + square(stretch_) / 4) - scale / w_) * point.head<2>());
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    const double length = m.norm();
    const double angle = length * w_;
    if (angle >= kPi) return false;
    direction << m * (length > 0 ? std::sin(angle) / (stretch_ * length) : 0), std::cos(angle);
    return true;
  }

 private:
  double w_;
  double stretch_;
};

}  // namespace boresight::inline models
