#include "models/marker.h"

#include <utility>

#include "math/lie/so3.h"

namespace boresight::inline models {

Pose PoseReading::operator()(Pose given) const {
  if (quaternion_shift != 0) {
    const Vec<4> q = so3::to_quaternion(given.R);
    given.R = so3::from_quaternion(quaternion_shift > 0 ? Vec<4>(q[1], q[2], q[3], q[0])
                                                        : Vec<4>(q[3], q[0], q[1], q[2]));
  }
  given.t /= units_per_metre;
  return is_inverted ? given.inverse() : given;
}

PoseTrack PoseReading::operator()(PoseTrack given) const {
  for (auto& [stamp, pose] : given.poses) pose = (*this)(pose);
  given.covariances.clear();
  return given;
}

PoseTrack Marker::body_path(PoseTrack given) const {
  PoseTrack path = reading(std::move(given));
  for (auto& [stamp, pose] : path.poses) {
    stamp += to_nanoseconds(timeshift);
    pose = Pose{pose.R, pose.t / scale} * T_marker_body;
  }
  return path;
}

}  // namespace boresight::inline models
