#include "vio/estimators/registry.h"
#include "vio/shared/estimators.h"

#include <fmt/format.h>

#include <array>

#include "core/error.h"

namespace boresight::vio {

std::optional<std::string> Estimator::why_unusable(bool has_imu, bool has_images) const {
  if (needs_imu && !has_imu) return fmt::format("{} cannot run without an IMU", name);
  if (needs_images && !has_images)
    return fmt::format("{} works on images, and the recording has only their tracks", name);
  return std::nullopt;
}

std::span<const Estimator> estimators() {
  static constexpr std::array kAll{
      Estimator{"msckf", "Filter, like OpenVINS", run_msckf},
      Estimator{.name = "window",
                .title = "Keyframe window, like VINS and OKVIS",
                .run = run_window,
                .needs_imu = false},
      Estimator{"aac", "Adaptive conditioning", run_aac, run_window},
      Estimator{"batch", "The whole recording at once", run_batch, run_window},
      Estimator{.name = "direct",
                .title = "Direct filter, like ROVIO; for thermal too",
                .run = run_direct,
                .needs_images = true,
                .run_together = run_direct_together}};
  return kAll;
}

const Estimator& find_estimator(std::string_view name) {
  for (const Estimator& estimator : estimators()) {
    if (estimator.name == name) return estimator;
  }
  throw Error("", fmt::format("there is no estimator '{}'", name),
              fmt::format("Use {}", estimators().front().name));
}

}  // namespace boresight::vio
