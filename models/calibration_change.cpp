#include "models/calibration_change.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/changes.h"
#include "math/linear/symmetric_eigen.h"
#include "math/statistics.h"
#include "models/quantity_values.h"

namespace boresight::inline models {
namespace {

/// An inverted transform must come this near, in metres and radians: as near as an odometry's
/// estimate comes to the truth. It must also be this many times nearer than the transform itself,
/// since a half turn with a short lever arm is nearly its own inverse.
constexpr double kInvertedFits = 0.05;
constexpr double kInvertedGain = 4;

std::string_view motion_that_tests(Quantity quantity) {
  switch (quantity) {
    case Quantity::kTranslation:
    case Quantity::kImuTranslation:
    case Quantity::kSizeEffect:
      return "Turn the rig briskly about all three axes.";
    case Quantity::kTimeshift:
    case Quantity::kImuTimeshift:
    case Quantity::kLineDelay:
    case Quantity::kClockDrift:
      return "Change the rig's speed and rate of turn often.";
    default:
      return "Turn the rig about all three axes and move it along them, with texture all over the "
             "image.";
  }
}

/// Whether an estimate with this sigma is too rough to hold a calibration to a limit.
bool cannot_test(double sigma, double limit) {
  return 2 * sigma > limit;
}

/// Without its part in the directions that cannot be tested, which would hide the rest.
ParameterChange tested_part(ParameterChange change, const SymmetricEigen& axes, double limit) {
  for (Eigen::Index i = 0; i < axes.values.size(); ++i) {
    if (cannot_test(std::sqrt(axes.values[i]), limit))
      change.change -= axes.vectors.col(i).dot(change.change) * axes.vectors.col(i);
  }
  return change;
}

/// Nothing if the change is within the limits, or within chance.
std::optional<Finding> wrong_value(const ParameterChange& change, const ChangeLimits& limits,
                                   std::string_view source) {
  const QuantityName& name = name_of(change.quantity);
  const double warn = limits.warn[static_cast<std::size_t>(change.quantity)];
  const double fail = limits.fail[static_cast<std::size_t>(change.quantity)];
  const double sigma = change.sigma_along(change.second_covariance);
  // A calibration is good anywhere within the lower limit, and not only if it is exact.
  constexpr double kMarginSigmas = 2;
  if (limits.has_rough_sigmas && change.size() <= warn + kMarginSigmas * sigma) return std::nullopt;
  const bool fails = change.exceeds(fail, sigma, limits.has_rough_sigmas);
  if (!fails && !change.exceeds(warn, change.joint_sigma(), limits.has_rough_sigmas))
    return std::nullopt;
  return Finding{
      name.rule, fails ? Severity::kFail : Severity::kWarn,
      fmt::format("{} is off by {:.2f} ± {:.2f} {}; the limit is {:g}.", change.subject(),
                  change.size(), sigma, name.unit, fails ? fail : warn),
      fmt::format("{} puts it at {}, a correction of {} {}. Calibrate again.", source,
                  change.second_value, tuple_text(change.change, 2), name.unit)};
}

}  // namespace

std::string ParameterChange::subject() const {
  return fmt::format("{}'s {}", sensor_name, name_of(quantity).words);
}

bool ParameterChange::exceeds(double limit, double sigma, bool counts_components) const {
  // Noise alone gives a change of n components a size of about sqrt(n) sigmas.
  constexpr double kThreeSigmas = 0.9973;
  const double sigmas =
      is_camera_geometry(quantity) && !counts_components
          ? 3
          : std::sqrt(chi_square_quantile(static_cast<double>(change.size()), kThreeSigmas));
  return !(size() <= std::max(limit, sigmas * sigma));
}

double ParameterChange::sigma_along(const MatX& covariance) const {
  const VecX direction = size() > 0 ? VecX(change / size()) : VecX::Unit(change.size(), 0);
  return std::sqrt(std::max(0.0, direction.dot(covariance.lazyProduct(direction))));
}

std::optional<std::size_t> matching_imu(std::span<const Imu> imus, std::size_t place,
                                        std::span<const Imu> others) {
  if (place == 0) return others.empty() ? std::nullopt : std::optional(place);
  const Imu& imu = imus[place];
  const auto is_free = [&](const Imu& other) {
    return other.topic == imu.topic || std::ranges::count(imus, other.topic, &Imu::topic) == 0;
  };
  for (const auto label : {&Imu::topic, &Imu::name}) {
    if (std::ranges::count(imus, imu.*label, label) > 1) continue;
    for (std::size_t i = 1; i < others.size(); ++i) {
      if (others[i].*label == imu.*label && is_free(others[i])) return i;
    }
  }
  if (imus.size() == others.size() && is_free(others[place])) return place;
  return std::nullopt;
}

std::vector<ParameterChange> all_changes(const Calibration& first, const Calibration& second) {
  using Values = std::vector<QuantityValue>;
  std::vector<ParameterChange> changes;
  const auto add = [&](std::size_t place, const std::string& name, const Values& from,
                       const Values& to) {
    for (const QuantityValue& a : from) {
      const auto b = std::ranges::find(to, a.quantity, &QuantityValue::quantity);
      if (b == to.end()) {
        changes.push_back({a.quantity, place, name, a.is_ideal, true});
      } else {
        changes.push_back({a.quantity, place, name, a.is_ideal, b->is_ideal, b->scale * b->minus(a),
                           square(b->scale) * a.covariance, square(b->scale) * b->covariance,
                           b->text});
      }
    }
  };
  for (std::size_t i = 0; i < first.rig.cameras.size(); ++i)
    add(i, first.rig.cameras[i].name, camera_values(first, i), camera_values(second, i));
  for (std::size_t i = 0; i < first.rig.imus.size(); ++i) {
    const std::optional<std::size_t> match = matching_imu(first.rig.imus, i, second.rig.imus);
    add(i, first.rig.imus[i].name, imu_values(first, i),
        match ? imu_values(second, *match) : Values());
  }
  return changes;
}

std::vector<ParameterChange> parameter_changes(const Calibration& first,
                                               const Calibration& second) {
  std::vector<ParameterChange> changes = all_changes(first, second);
  std::erase_if(changes, [](const ParameterChange& c) {
    return c.is_unknown() || !is_camera_geometry(c.quantity);
  });
  return changes;
}

Findings judge_changes(std::span<const ParameterChange> changes, const ChangeLimits& limits,
                       std::string_view source) {
  Findings findings;
  for (const ParameterChange& change : changes) {
    const QuantityName& name = name_of(change.quantity);
    const double warn = limits.warn[static_cast<std::size_t>(change.quantity)];
    const double fail = limits.fail[static_cast<std::size_t>(change.quantity)];
    if (change.first_is_ideal || !can_fail(change.quantity)) {
      if (!change.exceeds(warn, change.joint_sigma())) continue;
      findings.push_back(
          {rules::kDifferent.of(name.key), Severity::kInfo,
           fmt::format("{} finds {} {:.2f} {} from the calibration's.", source, change.subject(),
                       change.size(), name.unit),
           change.first_is_ideal
               ? "The calibration does not model it. Calibrate again if your estimator can."
               : "This depends on the recording, so it does not count against the calibration."});
      continue;
    }
    const SymmetricEigen axes = symmetric_eigen(change.second_covariance);
    const double worst_sigma = std::sqrt(axes.values.maxCoeff());
    std::optional<Finding> wrong = wrong_value(change, limits, source);
    if (!wrong) wrong = wrong_value(tested_part(change, axes, fail), limits, source);
    if (wrong) {
      findings.push_back(*wrong);
    } else if (cannot_test(worst_sigma, fail)) {
      findings.push_back({rules::kUntested.of(name.key),
                          is_camera_geometry(change.quantity) ? Severity::kWarn : Severity::kInfo,
                          fmt::format("This recording cannot test {}: it fixes it only to ± "
                                      "{:.2f} {}, and the limit is {:g}.",
                                      change.subject(), worst_sigma, name.unit, fail),
                          std::string(motion_that_tests(change.quantity))});
    } else if (limits.has_rough_sigmas && change.size() > fail) {
      findings.push_back(
          {rules::kUntested.of(name.key), Severity::kWarn,
           fmt::format("This recording cannot tell whether {} is right: it moves by {:.2f} ± "
                       "{:.2f} {}, which is over the limit of {:g} but may be chance.",
                       change.subject(), change.size(),
                       change.sigma_along(change.second_covariance), name.unit, fail),
           std::string(motion_that_tests(change.quantity))});
    }
  }
  return findings;
}

Rig with_inverted_transforms(Rig rig) {
  for (Camera& camera : rig.cameras) camera.T_cam_body = camera.T_cam_body.inverse();
  return rig;
}

bool looks_inverted(const Rig& first, const Rig& second) {
  if (!first.has_imu() || !second.has_imu()) return false;
  // A radian counts as a metre, which makes the limits on the two about equal.
  const auto distance = [&](const Rig& rig) {
    double sum = 0;
    for (std::size_t i = 0; i < rig.cameras.size(); ++i)
      sum += rig.cameras[i].T_cam_body.minus(second.cameras[i].T_cam_body).norm();
    return sum / static_cast<double>(rig.cameras.size());
  };
  const double inverted = distance(with_inverted_transforms(first));
  return inverted < kInvertedFits &&
         distance(first) > std::max(1e-3 * rules::kWrongTranslation.fail, kInvertedGain * inverted);
}

Finding inverted_transform_finding() {
  return {rules::kInvertedTransform, Severity::kFail,
          "T_cam_imu is inverted: the recording fits the inverse of this camera-IMU transform, "
          "rotation and translation, far better than the transform itself.",
          "Invert it. T_cam_imu maps points from the IMU's frame to the camera's; many estimators "
          "store the opposite."};
}

}  // namespace boresight::inline models
