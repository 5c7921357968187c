#pragma once

#include <array>
#include <limits>
#include <string_view>

#include <algorithm>
#include "math/algebra.h"

namespace boresight::inline models {

struct LensParameter {
  std::string_view name;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  /// Of a prior about zero. Zero itself means that the parameter stays as it starts.
  double prior_sigma = std::numeric_limits<double>::infinity();
};

/// Room for the derivatives of a point in the plane, a column for each parameter; or none, if they
/// are not wanted. One type serves all lenses, since each size of matrix is slow to compile.
struct ParameterColumns {
  double* values = nullptr;

  explicit operator bool() const { return values != nullptr; }
  Vec2 get(int column) const { return {values[2 * column], values[2 * column + 1]}; }
  void set(int column, const Vec2& value) const { Eigen::Map<Vec2>(values + 2 * column) = value; }
  ParameterColumns from(int column) const { return {values ? values + 2 * column : nullptr}; }
  /// Multiplies the first `count` from the left.
  void transform(const Mat2& matrix, int count) const {
    for (int i = 0; i < count && values; ++i) set(i, matrix * get(i));
  }
};

/// A lens: its shape maps a point to the normalised plane m, and pixel = (fx mx + cx, fy my + cy).
///
/// A shape has
///   kName, kFitsKalibr, kParameters, kStarts (parameter values from which fits converge),
///   a constructor from its parameters,
///   bool project(point, m, d_point, d_shape), false outside its valid domain, and
///   bool unproject(m, direction), whose direction may have any length.
template <class ShapeType>
class Projection {
 public:
  using Shape = ShapeType;
  static constexpr int kShapeSize = Shape::kParameters.size();
  static constexpr int kSize = 4 + kShapeSize;

  Projection() : parameters_{1, 1}, shape_(Shape::kStarts[0].data()) {
    std::copy_n(Shape::kStarts[0].data(), kShapeSize, parameters_.data() + 4);
  }
  explicit Projection(const double* parameters) : shape_(parameters + 4) {
    std::copy_n(parameters, kSize, parameters_.data());
  }

  const double* parameters() const { return parameters_.data(); }

  bool project(const Vec3& point, Vec2& pixel, Mat<2, 3>* d_point,
               ParameterColumns d_parameters) const {
    Vec2 m;
    if (!shape_.project(point, m, d_point, d_parameters.from(4))) return false;
    const Vec2 focal(parameters_[0], parameters_[1]);
    pixel = focal.cwiseProduct(m) + Vec2(parameters_[2], parameters_[3]);
    for (int i = 0; i < 3 && d_point; ++i) d_point->col(i) = focal.cwiseProduct(d_point->col(i));
    if (d_parameters) {
      d_parameters.set(0, {m.x(), 0});
      d_parameters.set(1, {0, m.y()});
      d_parameters.set(2, {1, 0});
      d_parameters.set(3, {0, 1});
      for (int i = 4; i < kSize; ++i) d_parameters.set(i, focal.cwiseProduct(d_parameters.get(i)));
    }
    return true;
  }

  bool unproject(const Vec2& pixel, Vec3& ray) const {
    const Vec2 m((pixel.x() - parameters_[2]) / parameters_[0],
                 (pixel.y() - parameters_[3]) / parameters_[1]);
    if (!m.allFinite() || !shape_.unproject(m, ray)) return false;
    ray.normalize();
    return true;
  }

 private:
  std::array<double, kSize> parameters_{};
  Shape shape_;
};

/// Most shapes are m = (x, y) / d for some d(point). Gives dm/dpoint from the gradient of d.
inline Mat<2, 3> quotient_jacobian(const Vec2& m, double d, const Vec3& gradient) {
  Mat<2, 3> jacobian = -m * gradient.transpose();
  jacobian(0, 0) += 1;
  jacobian(1, 1) += 1;
  return jacobian * (1 / d);
}

}  // namespace boresight::inline models
