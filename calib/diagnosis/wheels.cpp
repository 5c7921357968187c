#include "calib/diagnosis/wheels.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "calib/diagnosis/markers.h"
#include "calib/joining/heights.h"
#include "core/catalogue/robots.h"
#include "core/setting.h"

namespace boresight::calib {

void judge_odometry(const CalibrationResult& fit, const Covariance& covariance,
                    Findings& findings) {
  const std::optional<std::size_t> index = fit.calibration.rig.find_marker(true);
  if (!index) return;
  const Marker& base = fit.calibration.rig.markers[*index];
  const MarkerFit& own = fit.markers[*index];
  const std::optional<VecX> sigma = covariance.sigmas(parameter_names::marker_scale(*index));
  const std::string distances =
      sigma ? fmt::format("Its distances are {:.3f} ± {:.3f} times the rig's", base.scale,
                          (*sigma)[0])
            : "Nothing else has a size, so its distances are taken as true";
  const bool was_reordered = base.reading.quaternion_shift != 0;
  findings.push_back(
      {rules::kOdometryPlaced, was_reordered ? Severity::kWarn : Severity::kInfo,
       fmt::format(
           "{} increments of the odometry fit {}, to {:.1f} % of their size. {}, and its turns are "
           "{:.3f} times the rig's.{}",
           own.poses, reading_words(base.reading), 100 * own.misfit, distances, own.turn_scale,
           own.outliers > 0 ? fmt::format(" {} more were far off, and left out.", own.outliers)
                            : ""),
       was_reordered ? "Check the order of the quaternions in whatever else reads them."
                     : "The base is the frame whose poses the odometry gives."});
  if (const auto severity = rules::kOdometryDisagrees.if_above(own.misfit))
    findings.push_back(
        {rules::kOdometryDisagrees, *severity,
         fmt::format("The odometry misses the rig's own motion by {:.0f} % of it.",
                     100 * own.misfit),
         "Drive on a floor with more grip, and check that the cameras are fixed to the base."});
  const double scale_error = std::max(sigma ? std::abs(base.scale - 1) - 2 * (*sigma)[0] : 0,
                                      std::abs(own.turn_scale - 1));
  if (const auto severity = rules::kOdometryScale.if_above(scale_error))
    findings.push_back(
        {rules::kOdometryScale, *severity,
         fmt::format(
             "The odometry's distances are {:.3f} times the rig's, and its turns {:.3f} times.",
             base.scale, own.turn_scale),
         fmt::format("On a differential drive, divide the wheels' radius by {:.3f}, and multiply "
                     "their separation by {:.3f}.",
                     base.scale, own.turn_scale / base.scale)});
  judge_marker_sigmas("base", covariance.block(parameter_names::marker_pose(*index)), kDriveMore,
                      findings);
}

void judge_heights(const Calibration& calibration, const Vec3& up, Findings& findings) {
  std::vector<std::string> open;
  for (const SensorHeight& height : sensor_heights(calibration, up)) {
    if (is_open(height, calibration.covariance)) open.push_back(height.sensor);
  }
  if (open.empty()) return;
  findings.push_back({rules::kHeightsUndetermined, Severity::kWarn,
                      fmt::format("The robot turned about the vertical alone, so its motion cannot "
                                  "show the height of {} above {}. "
                                  "The files hold a placeholder there. The rest is "
                                  "determined, and is all that motion on a floor needs.",
                                  fmt::join(open, " or "),
                                  calibration.rig.find_marker(true) ? "the base" : "the first IMU"),
                      fmt::format("Measure each, and give them in metres with {}, as in {}=0.40, "
                                  "or take them from the robot's description with {}.",
                                  setting("heights"), open.front(), setting("urdf"))});
}

}  // namespace boresight::calib
