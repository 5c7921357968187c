#pragma once

#include <cmath>

#include "math/arctangent.h"
#include "models/lenses/monotonic.h"
#include "models/lenses/pinhole.h"

namespace boresight::inline models {

/// Kannala and Brandt's fisheye: |m| = a + k1 a^3 + k2 a^5 + k3 a^7 + k4 a^9, with a the angle from
/// the axis. Valid while that grows, up to 180 degrees from the axis.
class KannalaBrandt {
 public:
  static constexpr std::string_view kName = "pinhole-equi";
  static constexpr bool kFitsKalibr = true;
  static constexpr std::array<LensParameter, 4> kParameters{{{"k1"}, {"k2"}, {"k3"}, {"k4"}}};
  static constexpr std::array<std::array<double, 4>, 1> kStarts{};

  explicit KannalaBrandt(const double* parameters) : k_(parameters) {
    max_angle_ = kPi * first_fold([this](double s) {
                   double slope = 0;
                   radius(kPi * s, slope);
                   return slope > 0;
                 });
  }

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    const double r = point.head<2>().norm();
    if (r <= 1e-9 * std::abs(point.z())) {  // On the axis the formula is 0 / 0.
      for (int i = 0; i < 4 && d_shape; ++i) d_shape.set(i, {0, 0});
      return Pinhole::project(point, m, d_point, {});
    }
    const double angle = angle_of(r, point.z());
    if (!(angle <= max_angle_)) return false;
    const double inverse = 1 / r;
    const Vec2 outward(inverse * point.x(), inverse * point.y());
    double slope = 0;
    const double length = radius(angle, slope);
    m = length * outward;
    if (d_point) {
      const double rate = slope / point.squaredNorm();
      const double across = length * inverse;
      const Vec2 along = (rate * point.z() - across) * outward;
      d_point->col(0) = along * outward.x() + Vec2(across, 0);
      d_point->col(1) = along * outward.y() + Vec2(0, across);
      d_point->col(2) = -rate * r * outward;
    }
    double power = angle;
    for (int i = 0; i < 4 && d_shape; ++i) d_shape.set(i, outward * (power *= angle * angle));
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    const double length = m.norm();
    double angle = 0;
    const auto function = [this](double at, double& slope) { return radius(at, slope); };
    if (!invert_rising(function, length, max_angle_, angle)) return false;
    direction << m * (length > 0 ? std::sin(angle) / length : 0), std::cos(angle);
    return true;
  }

 private:
  double radius(double angle, double& slope) const {
    const double a2 = angle * angle;
    slope = 1 + a2 * (3 * k_[0] + a2 * (5 * k_[1] + a2 * (7 * k_[2] + a2 * 9 * k_[3])));
    return angle * (1 + a2 * (k_[0] + a2 * (k_[1] + a2 * (k_[2] + a2 * k_[3]))));
  }

  Vec<4> k_;
  double max_angle_ = 0;
};

}  // namespace boresight::inline models
