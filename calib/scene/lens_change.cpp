#include "calib/scene/lens_change.h"

#include "math/linear/dense.h"

namespace boresight::calib {

double CorrectionEffect::misfit_px(const VecX& values) const {
  return std::sqrt(std::max(0.0, values.dot(misfit.lazyProduct(values))));
}

double CorrectionEffect::misfit_sigma_px(const MatX& covariance) const {
  return std::sqrt(std::max(0.0, product(misfit, covariance).trace()));
}

CorrectionEffect correction_effect(const Scene& scene, std::size_t camera) {
  constexpr int kValues = LensCorrection::kSize;
  const SceneCamera& own = scene.cameras[camera];
  // The mean products of the pixels' moves: by a turn, and then by each value.
  Mat<3 + kValues, 3 + kValues> products = Mat<3 + kValues, 3 + kValues>::Zero();
  double count = 0;
  for (const Landmark& landmark : scene.landmarks) {
    for (const auto& [view, pixel] : landmark.observations) {
      if (scene.views[view].camera != camera) continue;
      const std::optional<Vec3> ray = own.ray_of(pixel);
      Mat<2, 3> d_point;
      if (!ray || !own.start.lens.project(*ray, &d_point)) continue;
      Mat<2, 3 + kValues> moves;
      moves << -d_point * so3::hat(*ray), own.correction.basis(own.correction.undone(pixel));
      products += moves.transpose().lazyProduct(moves);
      ++count;
    }
  }
  if (count == 0) return {Mat<3, kValues>::Zero(), MatX::Zero(kValues, kValues)};
  products /= count;
  const auto fit_of_first = [&](int columns) {
    return solve_symmetric(products.topLeftCorner(columns, columns),
                           products.topRightCorner(columns, kValues));
  };
  constexpr int kWithScale = 3 + LensCorrection::kCentre;
  constexpr int kWithCentre = 3 + LensCorrection::kAspect;
  return {
      fit_of_first(kWithScale).topRows<3>(),
      products.bottomRightCorner<kValues, kValues>() -
          product(products.bottomLeftCorner<kValues, kWithCentre>(), fit_of_first(kWithCentre))};
}

}  // namespace boresight::calib
