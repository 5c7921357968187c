#include "calib/terms/lens_correction.h"

#include <Eigen/LU>

namespace boresight::calib {

LensCorrection::LensCorrection(const Camera& camera)
    : centre(camera.lens.parameters().segment<2>(2)), radius(camera.size.centre().norm()) {}

Mat<2, LensCorrection::kSize> LensCorrection::basis(const Vec2& pixel) const {
  const Vec2 q = (pixel - centre) / radius;
  const double s = q.squaredNorm();
  Mat<2, kSize> moves;
  moves.leftCols<kRadial>() << q, Mat2::Identity(), Vec2(q.x(), -q.y());
  for (int i = kRadial; i < kTangential; ++i)
    moves.col(i) = s * moves.col(i == kRadial ? kScale : i - 1);
  moves.rightCols<2>() = 2 * q * q.transpose() + s * Mat2::Identity();
  return radius * moves;
}

Mat2 LensCorrection::jacobian(const Vec2& pixel, const Values& other) const {
  const Vec2 q = (pixel - centre) / radius;
  const double s = q.squaredNorm();
  const Vec2 p = other.segment<2>(kTangential);
  double radial = 0;
  double slope = 0;
  for (int power = kRadialTerms; power > 0; --power) {
    radial = s * (radial + other[kRadial + power - 1]);
    slope = s * slope + power * other[kRadial + power - 1];
  }
  const double gain = 1 + other[kScale] + radial + 2 * p.dot(q);
  Mat2 result = 2 * ((slope * q + p) * q.transpose() + q * p.transpose());
  result.diagonal() += Vec2(gain + other[kAspect], gain - other[kAspect]);
  return result;
}

Vec2 LensCorrection::undone(const Vec2& moved) const {
  constexpr int kNewtonSteps = 4;  // The move is a small share of the radius.
  Vec2 pixel = moved;
  for (int i = 0; i < kNewtonSteps && !values.isZero(0); ++i)
    pixel -= jacobian(pixel, values).inverse() * Vec2(pixel + basis(pixel) * values - moved);
  return pixel;
}

Mat<4, LensCorrection::kSize> LensCorrection::pinhole_jacobian(const Lens& lens) const {
  const Vec2 focal = lens.parameters().head<2>();
  Mat<4, kSize> result = Mat<4, kSize>::Zero();
  result.block<2, 1>(0, kScale) = focal;
  result.block<2, 1>(0, kAspect) = Vec2(focal.x(), -focal.y());
  result.block<2, 2>(2, kCentre) = radius * Mat2::Identity();
  return result;
}

Lens LensCorrection::applied_to(const Lens& lens) const {
  VecX parameters = lens.parameters();
  parameters.head<4>() += pinhole_jacobian(lens) * values;
  return lens.with_parameters(parameters);
}

}  // namespace boresight::calib
