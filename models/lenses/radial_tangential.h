#pragma once

#include "models/lenses/brown_distortion.h"
#include "models/lenses/pinhole.h"

namespace boresight::inline models {

/// A pinhole followed by Brown-Conrady distortion with 4, 5 or 8 coefficients: OpenCV's model.
/// Valid for z > 0, inside the distortion's fold.
template <int N>
class RadialTangential {
 public:
  static_assert(N == 4 || N == 5 || N == 8);
  static constexpr std::string_view kName = N == 4   ? "pinhole-radtan"
                                            : N == 5 ? "pinhole-radtan5"
                                                     : "pinhole-radtan8";
  static constexpr bool kFitsKalibr = N == 4;
  static constexpr std::array<LensParameter, N> kParameters = [] {
    constexpr std::array<std::string_view, 8> kNames{"k1", "k2", "p1", "p2",
                                                     "k3", "k4", "k5", "k6"};
    std::array<LensParameter, N> parameters{};
    for (int i = 0; i < N; ++i) parameters[i] = {kNames[i]};
    return parameters;
  }();
  static constexpr std::array<std::array<double, N>, 1> kStarts{};

  explicit RadialTangential(const double* parameters) : distortion_(parameters) {}

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    Vec2 ideal;
    Mat2 d_ideal;
    if (!Pinhole::project(point, ideal, d_point, {}) ||
        !distortion_.distort(ideal, m, d_point ? &d_ideal : nullptr, d_shape)) {
      return false;
    }
    if (d_point) *d_point = d_ideal * *d_point;
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    Vec2 ideal;
    return distortion_.undistort(m, ideal) && Pinhole::unproject(ideal, direction);
  }

 private:
  BrownDistortion<N> distortion_;
};

}  // namespace boresight::inline models
