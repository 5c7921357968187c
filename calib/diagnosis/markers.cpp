#include "calib/diagnosis/markers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/poses.h"
#include "math/lie/so3.h"

namespace boresight::calib {
namespace {

Finding poses_placed(const MarkerFit& fit) {
  std::string advice =
      fit.was_inverted
          ? "Either the file holds the world's pose in the marker's frame, or the board rides on "
            "the "
            "arm and the cameras stand still. In that case the marker is the arm's base."
          : "The error in pixels is what to expect when the poses alone aim the cameras.";
  if (fit.was_reordered)
    advice += " Check the order of the quaternions in whatever else reads them.";
  return {rules::kPosesPlaced, fit.was_reordered ? Severity::kWarn : Severity::kInfo,
          fmt::format("{} poses fit {}{}, in {}. They scatter by {:.2f} degrees and {:.1f} mm on "
                      "each axis, which is {:.2f} px at the corners.{}",
                      fit.poses, fit.was_inverted ? "when inverted" : "in the direction given",
                      fit.was_reordered ? ", with w at the quaternions' other end" : "",
                      fit.unit == 1     ? "metres"
                      : fit.unit == 100 ? "centimetres"
                                        : "millimetres",
                      to_degrees(fit.sigma_rotation), 1e3 * fit.sigma_position, fit.rms_px,
                      fit.outliers > 0
                          ? fmt::format(" {} more were far off, and left out.", fit.outliers)
                          : ""),
          advice};
}

double widest_sigma(const Mat3& covariance) {
  const Vec3 axis = so3::main_axis(covariance);
  return std::sqrt(axis.dot(covariance * axis));
}

}  // namespace

void judge_markers(const CalibrationResult& fit, const Covariance& covariance, Findings& findings) {
  for (std::size_t i = 0; i < fit.markers.size(); ++i) {
    const MarkerFit& own = fit.markers[i];
    findings.push_back(poses_placed(own));
    const double scatter = std::sqrt(3.0) * to_degrees(own.sigma_rotation);
    if (const auto severity = rules::kPosesDisagree.if_above(scatter)) {
      findings.push_back(
          {rules::kPosesDisagree, *severity,
           fmt::format("The poses differ from the rig's own motion by {:.1f} degrees RMS.",
                       scatter),
           "Check that the marker is fixed to the rig, and that an arm has stopped when each image "
           "is taken."});
    }
    const Mat6 pose = covariance.block(parameter_names::marker_pose(i));
    const double degrees = to_degrees(widest_sigma(pose.topLeftCorner<3, 3>()));
    const double mm = 1e3 * widest_sigma(pose.bottomRightCorner<3, 3>());
    if (const auto severity = rules::kWeakMarker.if_above(std::max(degrees, mm / 10))) {
      findings.push_back(
          {rules::kWeakMarker, *severity,
           fmt::format("The marker's pose on the rig is uncertain by {:.2f} degrees and {:.1f} mm.",
                       degrees, mm),
           "Record more poses, turned by 30 degrees or more about at least two axes."});
    }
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
