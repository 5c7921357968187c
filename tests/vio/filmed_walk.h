#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <opencv2/core/mat.hpp>
#include <span>
#include <string_view>
#include <vector>

#include "features/tracking/tracker.h"
#include "sim/renderer.h"
#include "sim/room_scene.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"
#include "vio/validation/verdict.h"

namespace boresight::vio {

/// An estimator's run and its own findings, with no refit.
inline Validation navigate_with(const OdometryInput& input, std::string_view estimator,
                                const ValidationAids& aids) {
  std::vector<Validation> runs = run_odometry(input, {}, &find_estimator(estimator), aids);
  judge_validations(runs, {}, input);
  return runs.front();
}

/// At half the resolution, which renders four times as fast.
inline Rig halved_rig(Rig rig) {
  for (Camera& camera : rig.cameras) {
    VecX parameters = camera.lens.parameters();
    parameters.head<4>() /= 2;
    camera.lens = camera.lens.with_parameters(parameters);
    camera.size = {camera.size.width / 2, camera.size.height / 2};
  }
  return rig;
}

/// A walk through a rendered room, with its images in memory, tracked.
class FilmedWalk {
 public:
  /// Takes a camera, the time and its 16-bit image, which it may change or empty.
  using Sensor = std::function<void(std::size_t, double, cv::Mat&)>;

  /// `render` should ask for 16 bits.
  FilmedWalk(const Rig& rig, double seconds, const sim::WalkRecordingOptions& options,
             const Sensor& sensor, const sim::RenderOptions& render = {.sixteen_bits = true},
             const sim::ExposureOptions& exposure = {})
      : images_(rig.cameras.size()) {
    const sim::SplineMotion motion(sim::walk_round_a_room(rig.cameras[0], seconds, sim::Random(1)),
                                   "");
    walk_ = sim::simulate_walk(rig, motion, 0, options);
    const sim::RoomScene scene(walk_.truth.poses, sim::Random(1));
    std::vector<std::vector<Stamp>> stamps(rig.cameras.size());
    for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
      const sim::Renderer renderer(rig.cameras[i], render);
      for (const auto& [stamp, pose] : walk_.frames[i]) {
        const double time = to_seconds(features::imu_time(rig.cameras[i], stamp));
        cv::Mat image = renderer.render(scene, pose, sim::Random(stamp).stream(i),
                                        sim::exposure_at(rig.cameras[i], motion, time, exposure));
        sensor(i, time, image);
        if (image.empty()) continue;
        images_[i][stamp] = image;
        stamps[i].push_back(stamp);
      }
    }
    walk_.tracks = features::track_images(rig, stamps, reader(), walk_.imu.samples, {}, &places_);
  }

  const PoseTrack& truth() const { return walk_.truth; }

  OdometryInput input(const Rig& rig) const {
    const std::span samples(walk_.imu.samples.data(), rig.has_imu() ? walk_.imu.samples.size() : 0);
    return {rig, walk_.tracks, samples, [this] { return reader(); }};
  }

  Validation validate_with(const Rig& rig, std::string_view estimator,
                           bool close_loops = false) const {
    return navigate_with(input(rig), estimator, {&walk_.truth, close_loops ? &places_ : nullptr});
  }

 private:
  features::ImageReader reader() const {
    return [this](std::size_t camera, Stamp stamp) { return images_[camera].at(stamp); };
  }

  sim::WalkRecording walk_;
  std::vector<std::map<Stamp, cv::Mat>> images_;
  std::vector<Place> places_;
};

}  // namespace boresight::vio
