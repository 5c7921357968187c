#include "calib/compare/marker_change.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/poses.h"
#include "core/catalogue/robots.h"
#include "math/lie/so3.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

const char* marker_word(bool drifts) {
  return drifts ? "base" : "marker";
}

/// A calibration, and the place of one of its markers.
struct HeldMarker {
  const Calibration& calibration;
  std::size_t index;

  const Marker& marker() const { return calibration.rig.markers[index]; }
};

Finding pose_change(const HeldMarker& first, const HeldMarker& second) {
  const auto [before, before_covariance] = first.calibration.marker_in_first_camera(first.index);
  const auto [after, after_covariance] = second.calibration.marker_in_first_camera(second.index);
  Vec6 step = after.minus(before);
  const Mat6 covariance = before_covariance + after_covariance;
  // An undetermined height differs freely, which would hide a move across it.
  const Vec3 up = so3::main_axis(covariance.bottomRightCorner<3, 3>());
  const bool is_open = first.marker().drifts &&
                       rules::kHeightsUndetermined.if_above(
                           1e3 * std::sqrt(up.dot(covariance.bottomRightCorner<3, 3>() * up) / 2));
  if (is_open) step.tail<3>() -= up * up.dot(step.tail<3>());

  Severity severity = Severity::kInfo;
  // Of the rotation or the translation, in a unit of which `per_limit` make one of the rule's.
  const auto judge = [&](int row, double unit, double per_limit) {
    ParameterChange part;
    part.change = unit * step.segment<3>(row);
    const double sigma = unit * part.sigma_along(covariance.block<3, 3>(row, row));
    if (part.exceeds(per_limit * rules::kMarkerMoved.fail, sigma, true))
      severity = Severity::kFail;
    else if (part.exceeds(per_limit * rules::kMarkerMoved.warn, sigma, true))
      severity = std::max(severity, Severity::kWarn);
    return part.size() > 0 ? fmt::format("{:.2f} ± {:.2f}", part.size(), sigma) : "0";
  };
  const std::string degrees = judge(0, to_degrees(1.0), 1);
  const std::string mm = judge(3, 1e3, 10);
  const char* const word = marker_word(first.marker().drifts);
  return {rules::kMarkerMoved, severity,
          fmt::format("The {}'s pose on the rig differs by {} degrees and {} mm{}.", word, degrees,
                      mm, is_open ? ", leaving out its height" : ""),
          severity == Severity::kInfo ? "That is within the limit, or within chance."
                                      : fmt::format("The {} has moved against the cameras, or its "
                                                    "frame was defined anew. Calibrate again.",
                                                    word)};
}

/// Nothing unless both estimated it, and it differs by more than the rule's limit and than chance.
std::optional<std::string> number_change(const HeldMarker& first, const HeldMarker& second,
                                         double change,
                                         std::vector<std::string> (*name)(std::size_t), double unit,
                                         const Rule& rule) {
  const std::optional<VecX> before = first.calibration.covariance.sigmas(name(first.index));
  const std::optional<VecX> after = second.calibration.covariance.sigmas(name(second.index));
  if (!before || !after) return std::nullopt;
  const double sigma = std::hypot((*before)[0], (*after)[0]);
  if (unit * std::abs(change) <= std::max(rule.warn, 3 * unit * sigma)) return std::nullopt;
  return fmt::format("{:+.3g} ± {:.2g}", unit * change, unit * sigma);
}

}  // namespace

Findings marker_changes(const Calibration& first, const Calibration& second) {
  Findings findings;
  for (const bool drifts : {false, true}) {
    const std::optional<std::size_t> in_first = first.rig.find_marker(drifts);
    const std::optional<std::size_t> in_second = second.rig.find_marker(drifts);
    if (!in_first || !in_second) continue;
    const HeldMarker before{first, *in_first};
    const HeldMarker after{second, *in_second};
    findings.push_back(pose_change(before, after));
    // Against the first camera's clock, which both have, whether or not they have an IMU.
    const auto shift = [](const HeldMarker& own) {
      return own.marker().timeshift - own.calibration.rig.cameras.front().timeshift;
    };
    const char* const source = drifts ? "odometry" : "poses";
    if (const auto ms =
            number_change(before, after, shift(after) - shift(before),
                          parameter_names::marker_timeshift, 1e3, rules::kMarkerTimeshiftChanged))
      findings.push_back(
          {rules::kMarkerTimeshiftChanged, Severity::kWarn,
           fmt::format("The time shift of the {} differs by {} ms.", source, *ms),
           "No fixed time shift will hold. Stamp the cameras and that source by one clock."});
    if (const auto share =
            number_change(before, after, after.marker().scale - before.marker().scale,
                          parameter_names::marker_scale, 1, rules::kMarkerScaleChanged))
      findings.push_back({rules::kMarkerScaleChanged, Severity::kWarn,
                          fmt::format("The scale of the {} differs by {}.", source, *share),
                          drifts ? "Check the tyres and the load, and the size of any board."
                                 : "Check the sizes of the two boards."});
  }
  return findings;
}

std::vector<std::string> markers_missing_from(const Rig& other, const Rig& holder) {
  std::vector<std::string> words;
  for (const bool drifts : {false, true}) {
    if (holder.find_marker(drifts) && !other.find_marker(drifts))
      words.emplace_back(marker_word(drifts));
  }
  return words;
}

}  // namespace boresight::calib
