#pragma once

#include "calib/terms/scene.h"

namespace boresight::calib {

/// What a LensCorrection's values do to the pixels at which features were seen.
struct CorrectionEffect {
  /// The turn of the camera that, with a new focal length, moves those pixels most nearly alike.
  Mat<3, LensCorrection::kSize> implied_rotation;
  /// With v the values, v^T misfit v is the mean square, in pixels, of the moves that no turn,
  /// focal length or principal point makes.
  MatX misfit;

  double misfit_px(const VecX& values) const;
  /// What chance alone makes of that, under the values' covariance.
  double misfit_sigma_px(const MatX& covariance) const;
};

CorrectionEffect correction_effect(const Scene& scene, std::size_t camera);

}  // namespace boresight::calib
