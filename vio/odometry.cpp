#include "vio/odometry.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/error.h"
#include "vio/msckf/filter.h"

namespace boresight {

MatX CalibrationPrior::lens_root(const Camera& camera) const {
  const Lens& lens = camera.lens;
  MatX root = MatX::Zero(lens.size(), lens.size() + 1);
  root.diagonal().head<2>() = aspect * lens.parameters().head<2>();
  root.col(lens.size()).head<2>() = focal_length * lens.parameters().head<2>();
  root.diagonal().segment<2>(2).setConstant(principal_point * lens.focal_length());
  MatX d_lens;
  const std::optional<Vec3> edge = lens.unproject(1.6 * camera.size.centre());
  if (!edge || !lens.project(*edge, nullptr, &d_lens)) return root;
  for (int i = 4; i < lens.readable_size(); ++i)
    root(i, i) = std::min(0.05, distortion * lens.focal_length() / d_lens.col(i).norm());
  return root;
}

std::span<const Estimator> estimators() {
  static constexpr std::array kAll{Estimator{"msckf", run_msckf}};
  return kAll;
}

const Estimator& find_estimator(std::string_view name) {
  for (const Estimator& estimator : estimators()) {
    if (estimator.name == name) return estimator;
  }
  throw Error("", fmt::format("there is no estimator '{}'", name),
              fmt::format("Use {}", estimators().front().name));
}

}  // namespace boresight
