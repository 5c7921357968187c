#pragma once

#include "models/rig.h"

namespace boresight::calib {

/// A lens of any model, made richer. With q a pixel's offset from the principal point over `radius`
/// and s = |q|^2, the pixel moves by `radius` times
///   scale q + (cx, cy) + aspect (q_x, -q_y) + (k1 s + ... + k6 s^6) q + 2 (p.q) q + s p
/// The first four are a change of the lens's fx, fy, cx and cy. Then come the radial terms, and the
/// tangential ones p of Brown's model. It takes six radial terms to undo, within 0.05 px, how a
/// two-term polynomial in the tangent swings at the rim of a wide lens.
struct LensCorrection {
  enum Index { kScale, kCentre, kAspect = 3, kRadial, kTangential = 10, kSize = 12 };
  static constexpr int kRadialTerms = kTangential - kRadial;
  using Values = Vec<kSize>;

  Vec2 centre = Vec2::Zero();
  double radius = 1;  ///< Pixels from the image's centre to its corners.
  Values values = Values::Zero();

  explicit LensCorrection(const Camera& camera);

  /// The pixel's move for each value.
  Mat<2, kSize> basis(const Vec2& pixel) const;
  /// The derivative of the moved pixel by the pixel, under other values.
  Mat2 jacobian(const Vec2& pixel, const Values& other) const;
  /// The pixel that it moves to this one.
  Vec2 undone(const Vec2& moved) const;
  /// How the lens's fx, fy, cx and cy change with each value.
  Mat<4, kSize> pinhole_jacobian(const Lens& lens) const;
  /// The lens with those four changed. Its model cannot hold the rest.
  Lens applied_to(const Lens& lens) const;
};

}  // namespace boresight::calib
