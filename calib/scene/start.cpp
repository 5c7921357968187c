#include "calib/scene/start.h"

#include "calib/init/imu_axes.h"
#include "core/error.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

/// Smaller errors are left to the solver: rotation alone is too rough to improve on them.
constexpr double kGrossDegrees = 3;
constexpr double kGrossMilliseconds = 5;

Rig without_gross_errors(const Rig& given, const Calibration& aligned) {
  Rig rig = given;
  for (const ParameterChange& change : parameter_changes({given}, aligned)) {
    Camera& camera = rig.cameras[change.sensor];
    const Camera& found = aligned.rig.cameras[change.sensor];
    if (change.quantity == Quantity::kTimeshift &&
        change.exceeds(kGrossMilliseconds, change.joint_sigma()))
      camera.timeshift = found.timeshift;
    if (change.quantity != Quantity::kRotation ||
        !change.exceeds(kGrossDegrees, change.joint_sigma()))
      continue;
    const Pose inverse = camera.T_cam_body.inverse();
    const bool is_inverted = 2 * so3::angle_between(inverse.R, found.T_cam_body.R) <
                             so3::angle_between(camera.T_cam_body.R, found.T_cam_body.R);
    camera.T_cam_body = {found.T_cam_body.R, is_inverted ? inverse.t : camera.T_cam_body.t};
  }
  return rig;
}

}  // namespace

PreparedImu prepare_scene_imu(const ImuObservations& seen, Choice clock_refit, Findings& findings) {
  try {
    return prepare_imu(seen, clock_refit, findings);
  } catch (const ImuFault& fault) {
    throw fault.as_error(seen.imu.name);
  }
}

RefitStart find_refit_start(const features::VisualInertialInput& given) {
  RefitStart start{given.rig};
  if (!given.rig.has_imu()) return start;
  try {
    Findings mended;
    start.imu =
        prepare_scene_imu({given.rig.imus.front(), {given.samples.begin(), given.samples.end()}},
                          Choice::kOff, mended);
  } catch (const Error& error) {
    start.failure = error.cause();
    return start;
  }
  start.rotations = align_rotations(given.rig, given.tracks, start.imu->signal);
  start.rig = without_gross_errors(given.rig, start.rotations.calibration);
  return start;
}

}  // namespace boresight::calib
