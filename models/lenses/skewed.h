#pragma once

#include <array>
#include <string_view>
#include <type_traits>

#include "models/lenses/kannala_brandt.h"

namespace boresight::inline models {

/// Another shape on a sensor whose rows and columns are not square: mx gains skew * my.
template <class Base>
class Skewed {
  static constexpr int kBaseSize = Base::kParameters.size();

 public:
  static constexpr std::string_view kName =
      std::is_same_v<Base, KannalaBrandt> ? "skew-equi" : "skew-radtan";
  static constexpr bool kFitsKalibr = false;
  static constexpr std::array<LensParameter, kBaseSize + 1> kParameters = [] {
    std::array<LensParameter, kBaseSize + 1> parameters{};
    for (int i = 0; i < kBaseSize; ++i) parameters[i] = Base::kParameters[i];
    parameters.back() = {"skew"};
    return parameters;
  }();
  static constexpr std::array<std::array<double, kBaseSize + 1>, 1> kStarts{};

  explicit Skewed(const double* parameters) : base_(parameters), skew_(parameters[kBaseSize]) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    if (!base_.project(point, m, d_point, d_shape)) return false;
    const Mat2 shear(std::array{1.0, 0.0, skew_, 1.0}.data());
    m.x() += skew_ * m.y();
    if (d_point) *d_point = shear * *d_point;
    d_shape.transform(shear, kBaseSize);
    if (d_shape) d_shape.set(kBaseSize, {m.y(), 0});
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    return base_.unproject({m.x() - skew_ * m.y(), m.y()}, direction);
  }

 private:
  Base base_;
  double skew_;
};

}  // namespace boresight::inline models
