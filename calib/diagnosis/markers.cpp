#include "calib/diagnosis/markers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "calib/diagnosis/sigmas.h"
#include "core/catalogue/poses.h"

namespace boresight::calib {
namespace {

Finding poses_placed(const MarkerFit& fit, const PoseReading& reading) {
  std::string advice =
      reading.is_inverted
          ? "Either the file holds the world's pose in the marker's frame, or the board rides on "
            "the "
            "arm and the cameras stand still. In that case the marker is the arm's base."
          : "The error in pixels is what to expect when the poses alone aim the cameras.";
  if (reading.quaternion_shift != 0)
    advice += " Check the order of the quaternions in whatever else reads them.";
  return {rules::kPosesPlaced, reading.quaternion_shift != 0 ? Severity::kWarn : Severity::kInfo,
          fmt::format("{} poses fit {}. They scatter by {:.2f} degrees and {:.1f} mm on "
                      "each axis, which is {:.2f} px at the corners.{}",
                      fit.poses, reading_words(reading), to_degrees(fit.sigma_rotation),
                      1e3 * fit.sigma_position, fit.rms_px,
                      fit.outliers > 0
                          ? fmt::format(" {} more were far off, and left out.", fit.outliers)
                          : ""),
          advice};
}

}  // namespace

std::string reading_words(const PoseReading& reading) {
  return fmt::format("{}{}, in {}",
                     reading.is_inverted ? "when inverted" : "in the direction given",
                     reading.quaternion_shift != 0 ? ", with w at the quaternions' other end" : "",
                     reading.units_per_metre == 1     ? "metres"
                     : reading.units_per_metre == 100 ? "centimetres"
                                                      : "millimetres");
}

void judge_marker_sigmas(const std::string& name, const Mat6& covariance, const std::string& advice,
                         Findings& findings) {
  const double degrees = to_degrees(largest_sigma(covariance.topLeftCorner<3, 3>()));
  const double mm = 1e3 * largest_sigma(covariance.bottomRightCorner<3, 3>());
  if (const auto severity = rules::kWeakMarker.if_above(std::max(degrees, mm / 10)))
    findings.push_back(
        {rules::kWeakMarker, *severity,
         fmt::format("The {}'s pose on the rig is uncertain by {:.2f} degrees and {:.1f} mm.", name,
                     degrees, mm),
         advice});
}

void judge_markers(const CalibrationResult& fit, const Covariance& covariance, Findings& findings) {
  for (std::size_t i = 0; i < fit.markers.size(); ++i) {
    if (fit.calibration.rig.markers[i].drifts) continue;
    const MarkerFit& own = fit.markers[i];
    findings.push_back(poses_placed(own, fit.calibration.rig.markers[i].reading));
    const double scatter = std::sqrt(3.0) * to_degrees(own.sigma_rotation);
    if (const auto severity = rules::kPosesDisagree.if_above(scatter)) {
      findings.push_back(
          {rules::kPosesDisagree, *severity,
           fmt::format("The poses differ from the rig's own motion by {:.1f} degrees RMS.",
                       scatter),
           "Check that the marker is fixed to the rig, and that an arm has stopped when each image "
           "is taken."});
    }
    judge_marker_sigmas("marker", covariance.block(parameter_names::marker_pose(i)),
                        "Record more poses, turned by 30 degrees or more about at least two axes.",
                        findings);
    const double scale = fit.calibration.rig.markers[i].scale;
    const double sigma = std::sqrt(covariance.block(parameter_names::marker_scale(i))(0, 0));
    if (const auto severity = rules::kPosesScale.if_above(std::abs(scale - 1) - 2 * sigma)) {
      findings.push_back(
          {rules::kPosesScale, *severity,
           fmt::format(
               "The poses' lengths are {:.3f} ± {:.3f} times the board's. The rig's lengths "
               "follow the board.",
               scale, sigma),
           "If the poses are right, multiply the size in the target file by that, and calibrate "
           "again."});
    }
  }
}

}  // namespace boresight::calib
