#include "features/initialisation/initialise.h"

#include <algorithm>

#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::features {
namespace {

constexpr struct InitialisationOptions {
  double rest_seconds = 0.4;    ///< To each side of a frame, over which features must stay put.
  double max_noise_px = 2.5;    ///< From one frame to the next. More is motion, and not noise.
  double max_creep_px = 0.6;    ///< A rig with its motors running trembles by as much.
  int min_stereo_matches = 10;  ///< To begin without an IMU.
  double retry_seconds = 0.25;  ///< For new tracks to have begun, where there were too few.
} kInitialisation;

/// The median distance in pixels that features move between two frames, if enough are in both.
std::optional<double> median_flow(const FeatureFrame& a, const FeatureFrame& b) {
  std::vector<double> distances;
  for_common_features(a, b, [&](const Feature& from, const Feature& to) {
    distances.push_back((to.pixel - from.pixel).norm());
  });
  if (distances.size() < std::max<std::size_t>(5, a.features.size() / 2)) return std::nullopt;
  return median(distances);
}

/// Static initialisation. At rest the preintegrated rotation dR is all bias, and the preintegrated
/// velocity dv all reaction to gravity:
///   b_g = log(dR) / dt,   R_world_imu dv(b_g) / |dv(b_g)| = (0, 0, 1)
InitialState initialise_static(std::span<const ImuSample> samples, Stamp stamp) {
  const Stamp end = stamp + to_nanoseconds(kInitialisation.rest_seconds);
  const Preintegration sum = preintegrate(samples, stamp, end, {});
  InitialState initial{stamp, {}, true, InitialSigmas{.velocity = 0.02}.covariance()};
  initial.state.bias.gyro = so3::log(sum.rotation) / sum.seconds;
  const Vec3 up = preintegrate(samples, stamp, end, initial.state.bias).velocity;
  initial.state.T_world_imu.R = so3::aligning(up, Vec3::UnitZ());
  return initial;
}

/// The first frames in which two cameras share features. The first camera is taken to be level.
std::optional<InitialState> initialise_stereo(const VisualInertialInput& input,
                                              std::span<const FrameSet> schedule) {
  for (const FrameSet& set : schedule) {
    const Camera& camera = input.rig.cameras[set.front().camera];
    const FeatureFrame& frame = input.frame(set.front());
    int shared = 0;
    for (const FrameIndex at : std::span(set).subspan(1))
      for_common_features(frame, input.frame(at),
                          [&](const Feature&, const Feature&) { ++shared; });
    if (shared < kInitialisation.min_stereo_matches) continue;
    const Mat3 R = so3::exp(Vec3(-kPi / 2, 0, 0)) * camera.T_cam_body.R;
    return InitialState{imu_time(camera, frame.stamp),
                        {{R}},
                        false,
                        InitialSigmas{1e-4, 2, 1e-6, 1e-6}.covariance()};
  }
  return std::nullopt;
}

}  // namespace

Mat<15, 15> InitialSigmas::covariance() const {
  constexpr double kGauge = 1e-4;  // Nearly zero, but the covariance stays invertible.
  Vec<15> all;
  all << tilt, tilt, Vec<4>::Constant(kGauge), Vec3::Constant(velocity), Vec3::Constant(gyro_bias),
      Vec3::Constant(accel_bias);
  return all.cwiseAbs2().asDiagonal();
}

bool is_stationary(const FeatureTracks& frames, std::size_t frame) {
  if (frames.size() < 2) return false;
  const FeatureFrame& now = frames[frame];
  // At rest, what features do from one frame to the next is their noise.
  const std::optional<double> noise = median_flow(now, frames[frame > 0 ? frame - 1 : 1]);
  if (!noise || *noise > kInitialisation.max_noise_px) return false;
  for (const double part : {-1.0, -0.5, 0.5, 1.0}) {
    const Stamp then = now.stamp + to_nanoseconds(part * kInitialisation.rest_seconds);
    const auto other =
        std::ranges::lower_bound(frames.begin(), frames.end() - 1, then, {}, &FeatureFrame::stamp);
    const std::optional<double> flow = median_flow(now, *other);
    if (!flow || *flow > kInitialisation.max_creep_px + 1.3 * *noise) return false;
  }
  return true;
}

std::optional<InitialState> initialise(const VisualInertialInput& input,
                                       std::span<const FrameSet> schedule,
                                       const Progress& progress) {
  if (!input.rig.has_imu()) return initialise_stereo(input, schedule);
  Stamp earliest = input.samples.front().stamp;
  for (std::size_t i = 0; i < schedule.size(); ++i) {
    const FrameIndex lead = schedule[i].front();
    const Stamp stamp = input.time_of(lead);
    if (stamp < earliest) continue;
    if (stamp + to_nanoseconds(1) > input.samples.back().stamp) break;
    progress.throw_if_cancelled();
    if (is_stationary(input.tracks[lead.camera], lead.frame))
      return initialise_static(input.samples, stamp);

    earliest = stamp + to_nanoseconds(kInitialisation.retry_seconds);
    if (std::optional<InitialState> initial = initialise_dynamic(input, schedule.subspan(i)))
      return initial;
  }
  return std::nullopt;
}

}  // namespace boresight::features
