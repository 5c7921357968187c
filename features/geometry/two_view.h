#pragma once

#include "math/lie/pose.h"
#include "math/ransac.h"
#include "models/lenses/lens.h"
#include "models/tracks.h"

namespace boresight::features {

/// One point's unit rays in two views.
struct RayPair {
  Vec3 first;
  Vec3 second;
};

/// The features that two frames share.
std::vector<RayPair> common_rays(const Lens& first_lens, const FeatureFrame& first,
                                 const Lens& second_lens, const FeatureFrame& second);

/// E = hat(t) R, with second^T E first = 0.
Mat3 essential_matrix(const Pose& T_second_first);

/// About the angle, in radians, by which one ray misses the other's epipolar plane:
///   |second^T E first| / sqrt((|E first|^2 + |E^T second|^2) / 2)
/// It is defined on rays, so it holds at any angle from the optical axis.
double epipolar_error(const Mat3& essential, const RayPair& pair);

/// The essential matrix, up to scale, that most pairs agree with by epipolar_error(): RANSAC on the
/// linear eight-point method. It needs neither the gyroscope nor the extrinsics, which may be
/// wrong. Its singular values are left free, so that slightly wrong intrinsics reject no true
/// match.
std::optional<Mat3> ransac_essential(std::span<const RayPair> pairs, const RansacOptions& options);

/// The rotation that best takes each first ray to its second, as if the camera only turned.
Mat3 pure_rotation(std::span<const RayPair> pairs);

struct RotationFit {
  Mat3 R_second_first;
  Mat3
      information;  ///< Of a turn on its left, for errors of one radian, with the translation free.
};

/// Minimises epipolar_error() over the rotation and the translation's direction, by Gauss-Newton
/// under Cauchy's loss.
RotationFit refine_rotation(std::span<const RayPair> pairs, const Mat3& R_second_first);

}  // namespace boresight::features
