#pragma once

#include <algorithm>
#include <array>

#include "models/lenses/monotonic.h"
#include "models/lenses/projection.h"

namespace boresight::inline models {

/// Brown-Conrady distortion of the plane, with the first N of OpenCV's k1 k2 p1 p2 k3 k4 k5 k6:
///   x' = x s + 2 p1 x y + p2 (r^2 + 2 x^2),   y' = y s + p1 (r^2 + 2 y^2) + 2 p2 x y,
///   s = (1 + k1 r^2 + k2 r^4 + k3 r^6) / (1 + k4 r^2 + k5 r^4 + k6 r^6).
/// Valid out to the radius where r s stops growing.
template <int N>
class BrownDistortion {
 public:
  explicit BrownDistortion(const double* coefficients) {
    std::copy_n(coefficients, N, k_.begin());
    max_radius_ = radius_of(first_fold([this](double s) {
      const double r = radius_of(s);
      double slope = 0;
      return denominator(r * r) > 0 && radial(r, slope) > 0 && slope > 0;
    }));
  }

  bool distort(const Vec2& in, Vec2& out, Mat2* d_in, ParameterColumns d_coefficients) const {
    const double x = in.x();
    const double y = in.y();
    const double r2 = x * x + y * y;
    if (!(r2 <= square(max_radius_))) return false;
    const double p1 = k_[2];
    const double p2 = k_[3];
    double ds = 0;
    const double s = scale(r2, ds);
    out << x * s + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
        y * s + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y;
    if (d_in) {
      const double cross = 2 * (ds * x * y + p1 * x + p2 * y);
      *d_in << s + 2 * ds * x * x + 2 * p1 * y + 6 * p2 * x, cross, cross,
          s + 2 * ds * y * y + 6 * p1 * y + 2 * p2 * x;
    }
    if (d_coefficients) {
      const Vec2 by_k1 = in * (r2 / denominator(r2));
      d_coefficients.set(0, by_k1);
      d_coefficients.set(1, by_k1 * r2);
      d_coefficients.set(2, {2 * x * y, r2 + 2 * y * y});
      d_coefficients.set(3, {r2 + 2 * x * x, 2 * x * y});
      if constexpr (N >= 5) d_coefficients.set(4, by_k1 * (r2 * r2));
      double factor = -s;
      for (int i = 5; i < N; ++i, factor *= r2) d_coefficients.set(i, by_k1 * factor);
    }
    return true;
  }

  bool undistort(const Vec2& out, Vec2& in) const {
    // The radial part alone gives a start on the right branch; Newton's method adds the rest.
    const double radius = out.norm();
    double r = 0;
    const auto function = [this](double at, double& slope) { return radial(at, slope); };
    if (!invert_rising(function, radius, max_radius_, r)) r = 0.95 * max_radius_;
    in = radius > 0 ? Vec2(out * (r / radius)) : out;
    for (int i = 0; i < 20; ++i) {
      Vec2 error;
      Mat2 d;
      if (!distort(in, error, &d, {})) return false;
      error -= out;
      if (error.norm() < 1e-12 * (1 + radius)) return true;
      in -= Vec2(d(1, 1) * error.x() - d(0, 1) * error.y(),
                 d(0, 0) * error.y() - d(1, 0) * error.x()) /
            (d(0, 0) * d(1, 1) - d(0, 1) * d(1, 0));
    }
    return false;
  }

 private:
  /// Spreads [0, 1] over radii up to 100 (89.4 degrees), about evenly in angle.
  static double radius_of(double s) { return s / (1.01 - s); }

  double denominator(double r2) const {
    return N == 8 ? 1 + r2 * (k_[5] + r2 * (k_[6] + r2 * k_[7])) : 1;
  }

  /// s, and its derivative by r^2.
  double scale(double r2, double& ds) const {
    const double s = (1 + r2 * (k_[0] + r2 * (k_[1] + r2 * k_[4]))) / denominator(r2);
    ds = k_[0] + r2 * (2 * k_[1] + 3 * r2 * k_[4]);
    if constexpr (N == 8)
      ds = (ds - s * (k_[5] + r2 * (2 * k_[6] + 3 * r2 * k_[7]))) / denominator(r2);
    return s;
  }

  /// r s, and its derivative by r.
  double radial(double r, double& slope) const {
    double ds = 0;
    const double s = scale(r * r, ds);
    slope = s + 2 * r * r * ds;
    return r * s;
  }

  std::array<double, 8> k_{};
  double max_radius_ = 0;
};

}  // namespace boresight::inline models
