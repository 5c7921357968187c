#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "vio/shared/odometry.h"

namespace boresight::vio {

/// A new estimator is one function and one line in registry.cpp.
struct Estimator {
  using Run = Odometry (*)(const OdometryInput&, const OdometryOptions&, const Progress&);

  std::string_view name;
  std::string_view title;
  Run run;
  /// For the pass with online calibration, if it cannot make that itself.
  Run calibrating_run = nullptr;
  bool needs_imu = true;
  bool needs_images = false;
  /// For several passes at once, if they can share work.
  std::vector<Odometry> (*run_together)(std::span<const OdometryPass>, const Progress&) = nullptr;

  /// Why it cannot run on this input, if it cannot.
  std::optional<std::string> why_unusable(bool has_imu, bool has_images) const;
};

/// The default first.
std::span<const Estimator> estimators();
/// Throws Error if there is none of that name.
const Estimator& find_estimator(std::string_view name);

}  // namespace boresight::vio
