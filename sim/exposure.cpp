#include "sim/exposure.h"

#include <algorithm>
#include <cmath>

namespace boresight::sim {

Exposure exposure_at(const Camera& camera, const Motion& motion, double time,
                     const ExposureOptions& options) {
  const double factor =
      std::exp2(options.swing_stops * std::sin(2 * kPi * time / options.swing_period));
  const auto T_world_cam = [&](double at) {
    return motion.at(std::clamp(at, 0.0, motion.duration())).T_world_body *
           camera.T_cam_body.inverse();
  };
  const double half = factor * options.seconds / 2;
  return {factor * options.gain, T_world_cam(time + half).minus(T_world_cam(time - half))};
}

}  // namespace boresight::sim
