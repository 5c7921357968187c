#include "calib/compare/comparison.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "calib/compare/marker_change.h"
#include "core/catalogue/changes.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

/// For each quantity that all the units hold and some unit models, each unit's change from
/// `reference`.
std::vector<std::vector<ParameterChange>> common_changes(const Calibration& reference,
                                                         std::span<const NamedCalibration> units) {
  std::vector<std::vector<ParameterChange>> by_quantity;
  for (const NamedCalibration& unit : units) {
    const std::vector<ParameterChange> changes = all_changes(reference, unit.calibration);
    by_quantity.resize(changes.size());
    for (std::size_t i = 0; i < changes.size(); ++i) by_quantity[i].push_back(changes[i]);
  }
  std::erase_if(by_quantity, [](const std::vector<ParameterChange>& changes) {
    return std::ranges::all_of(changes, &ParameterChange::second_is_ideal) ||
           std::ranges::any_of(changes, &ParameterChange::is_unknown);
  });
  return by_quantity;
}

/// Of a difference of that size among `changes`, one for each unit. A sensor may be ideal in a unit
/// because its format dropped the quantity, or because that was just too small to be estimated.
Severity severity_of(double size, std::span<const ParameterChange> changes,
                     std::span<const NamedCalibration> units) {
  const Quantity quantity = changes.front().quantity;
  for (std::size_t i = 0; i < units.size(); ++i) {
    if (changes[i].second_is_ideal &&
        (!units[i].is_complete || size <= name_of(quantity).rule.fail))
      return Severity::kInfo;
  }
  return can_fail(quantity) ? Severity::kWarn : Severity::kInfo;
}

Findings report_not_compared(std::span<const NamedCalibration> units) {
  std::set<std::string> subjects;
  const auto note = [&](const Calibration& holder, const Calibration& other) {
    for (const ParameterChange& change : all_changes(holder, other)) {
      if (change.is_unknown() && !change.first_is_ideal) subjects.insert(change.subject());
    }
    for (const std::string& marker : markers_missing_from(other.rig, holder.rig))
      subjects.insert("the " + marker + "'s pose");
  };
  for (const NamedCalibration& unit : units) {
    note(units.front().calibration, unit.calibration);
    note(unit.calibration, units.front().calibration);
  }
  if (subjects.empty()) return {};
  return {{rules::kNotCompared, Severity::kInfo,
           fmt::format("Not compared, since not every calibration holds them: {}.",
                       fmt::join(subjects, "; ")),
           "To compare everything, give each rig's calibration.yaml, with the same sensors."}};
}

/// A rational lens may ripple about the axis, so that its focal length there says little. Lenses of
/// two models are then judged by how far a change of focal length would move the image's points.
bool is_ripple_on_axis(const ParameterChange& change, const Rig& first, const Rig& second,
                       const LensDifference& lens) {
  const Camera& camera = first.cameras[change.sensor];
  // Of the central ellipse, over which lenses are compared.
  const double rms_radius = 0.225 * camera.size.diagonal();
  return camera.lens.model() != second.cameras[change.sensor].lens.model() &&
         100 * lens.after_rotation_rms_px / rms_radius < rules::kWrongFocalLength.warn;
}

Comparison compare_two(std::span<const NamedCalibration> units) {
  const Calibration& first = units[0].calibration;
  const Calibration& second = units[1].calibration;
  Comparison result;
  for (std::size_t i = 0; i < first.rig.cameras.size(); ++i) {
    const Camera& camera = first.rig.cameras[i];
    result.lenses.push_back(lens_difference(camera.lens, second.rig.cameras[i].lens, camera.size));
  }
  for (const std::vector<ParameterChange>& changes : common_changes(first, units)) {
    const ParameterChange& change = result.changes.emplace_back(changes[1]);
    const QuantityName& name = name_of(change.quantity);
    const double sigma = change.joint_sigma();
    if (!change.exceeds(name.rule.warn, sigma)) continue;
    if (change.quantity == Quantity::kFocalLength &&
        is_ripple_on_axis(change, first.rig, second.rig, result.lenses[change.sensor])) {
      result.findings.push_back(
          {rules::kDifferent.of(name.key), Severity::kInfo,
           fmt::format(
               "{} differs by {:.2f} % on the axis, but the two lens models make up for it.",
               change.subject(), change.size()),
           "Go by the lenses' difference in pixels."});
      continue;
    }
    result.findings.push_back(
        {rules::kDifferent.of(name.key), severity_of(change.size(), changes, units),
         fmt::format(
             "{} differs by {:.2f} {}{}.", change.subject(), change.size(), name.unit,
             sigma > 0 ? fmt::format(", which is {:.0f} sigma", change.size() / sigma) : ""),
         change.first_is_ideal || change.second_is_ideal ? "Only one of the two models it."
         : !can_fail(change.quantity) ? "This depends on how and when it was measured."
                                      : "If both are of one rig, something has moved or one of "
                                        "them is poor: run check on a new "
                                        "recording."});
  }
  if (looks_inverted(first.rig, second.rig)) {
    result.findings.push_back({rules::kInvertedTransform, Severity::kWarn,
                               "Each T_cam_imu of one is the inverse of the other's.",
                               "One of them was written the wrong way round."});
  }
  for (std::size_t i = 0; i < first.rig.cameras.size(); ++i) {
    const Camera& camera = first.rig.cameras[i];
    const LensDifference& lens = result.lenses[i];
    if (!rules::kDifferentLens.if_above(lens.after_rotation_rms_px / camera.size.pixel_scale()))
      continue;
    result.findings.push_back(
        {rules::kDifferentLens, Severity::kWarn,
         fmt::format("{}'s lenses differ by {:.2f} px RMS, beyond what a rotation explains.",
                     camera.name, lens.after_rotation_rms_px),
         "If both are of one camera, its focus has changed or one calibration covered too little "
         "of the image."});
  }
  return result;
}

/// `changes` are each unit's from a common reference.
FleetSpread spread_of(const std::vector<ParameterChange>& changes) {
  FleetSpread spread{changes.front().quantity, changes.front().sensor, changes.front().sensor_name};
  VecX centre(changes.front().change.size());
  for (Eigen::Index axis = 0; axis < centre.size(); ++axis) {
    std::vector<double> values;
    for (const ParameterChange& change : changes) values.push_back(change.change[axis]);
    centre[axis] = median(values);
  }
  for (const ParameterChange& change : changes)
    spread.distances.push_back((change.change - centre).norm());
  spread.typical = median(spread.distances);
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const double sigma = std::sqrt(changes[i].second_covariance.trace());
    if (spread.distances[i] > std::max({rules::kOddUnit.warn * spread.typical, 3 * sigma,
                                        name_of(spread.quantity).rule.warn}))
      spread.odd.push_back(i);
  }
  return spread;
}

/// Rotations are compared as steps from a reference, which must therefore be an ordinary unit.
const Calibration& most_ordinary(std::span<const NamedCalibration> units) {
  const auto remoteness = [&](const NamedCalibration& unit) {
    const Rig& own = unit.calibration.rig;
    std::vector<double> distances;
    for (const NamedCalibration& other : units) {
      const Rig& rig = other.calibration.rig;
      distances.push_back(rig.cameras[0].T_cam_body.minus(own.cameras[0].T_cam_body).norm());
      for (std::size_t i = 1; i < own.imus.size(); ++i) {
        if (const auto match = matching_imu(own.imus, i, rig.imus))
          distances.back() += rig.imus[*match].T_imu_body.minus(own.imus[i].T_imu_body).norm();
      }
    }
    return median(distances);
  };
  return std::ranges::min_element(units, {}, remoteness)->calibration;
}

Comparison compare_fleet(std::span<const NamedCalibration> units) {
  const Calibration& reference = most_ordinary(units);
  Comparison result;
  std::vector<std::vector<std::string>> oddities(units.size());
  std::vector<Severity> severities(units.size(), Severity::kInfo);
  for (const std::vector<ParameterChange>& changes : common_changes(reference, units)) {
    FleetSpread& spread = result.spreads.emplace_back(spread_of(changes));
    if (is_of_imu(spread.quantity))
      spread.sensor =
          matching_imu(reference.rig.imus, spread.sensor, units[0].calibration.rig.imus).value();
    for (const std::size_t unit : spread.odd) {
      oddities[unit].push_back(fmt::format("{} by {:.2f} {} (typically {:.2f})",
                                           changes[unit].subject(), spread.distances[unit],
                                           name_of(spread.quantity).unit, spread.typical));
      severities[unit] =
          std::max(severities[unit], severity_of(spread.distances[unit], changes, units));
    }
  }
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    if (oddities[unit].empty()) continue;
    result.findings.push_back({rules::kOddUnit, severities[unit],
                               fmt::format("{} differs from the fleet: {}.", units[unit].name,
                                           fmt::join(oddities[unit], "; ")),
                               "Inspect its assembly, and calibrate it again."});
  }
  return result;
}

/// Each unit's against the first's. Of a fleet, only those that stand out are named.
Findings compare_markers(std::span<const NamedCalibration> units) {
  Findings findings;
  for (const NamedCalibration& unit : units.subspan(1)) {
    for (Finding& change : marker_changes(units.front().calibration, unit.calibration)) {
      change.severity = std::min(change.severity, Severity::kWarn);
      if (units.size() > 2) {
        if (change.severity == Severity::kInfo) continue;
        change.message =
            fmt::format("{} against {}: {}", unit.name, units.front().name, change.message);
      }
      findings.push_back(std::move(change));
    }
  }
  return findings;
}

}  // namespace

Comparison compare_calibrations(std::span<const NamedCalibration> units) {
  Comparison result = units.size() == 2 ? compare_two(units) : compare_fleet(units);
  append(result.findings, compare_markers(units));
  append(result.findings, report_not_compared(units));
  return result;
}

}  // namespace boresight::calib
