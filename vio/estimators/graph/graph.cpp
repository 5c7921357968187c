#include "vio/estimators/graph/graph.h"

#include <algorithm>
#include <array>
#include <utility>

#include "features/geometry/triangulation.h"
#include "features/geometry/two_view.h"
#include "math/linear/dense.h"
#include "math/statistics.h"
#include "vio/shared/health.h"

namespace boresight::vio {

namespace {

constexpr struct KeyframeOptions {
  double parallax = 0.035;      ///< Radians, less the rotation: enough to triangulate.
  double min_overlap = 0.7;     ///< Of features. With less, new tracks need a keyframe.
  double max_gap = 0.45;        ///< Seconds. Longer IMU factors grow weak.
  double max_rest_speed = 0.2;  ///< A distant scene also looks still from a moving rig.
  /// Radians that a first-order bias correction may turn.
  double max_bias_rotation = 1e-3;
  /// Metres that count as much as a young point's old depth.
  double prior_baseline = 0.005;
} kKeyframe;

/// Without an IMU, readings of zero with this much noise stand for smooth motion.
constexpr ImuNoise kSmoothMotion{
    .gyro_density = 1, .gyro_walk = 1e-6, .accel_density = 3, .accel_walk = 1e-6};

Preintegration preintegrate_between(const OdometryInput& input, Stamp from, Stamp to,
                                    const ImuBias& bias, const ImuNoise* noise) {
  static const std::array<ImuSample, 1> no_readings{};
  return preintegrate(input.rig.has_imu() ? input.samples : no_readings, from, to, bias, noise);
}

void preintegrate_into(const OdometryInput& input, const Keyframe& before, Keyframe& keyframe) {
  const ImuNoise noise = input.rig.has_imu()
                             ? imu_noise_between(input.rig.imus.front().noise.value(),
                                                 input.samples, before.stamp, keyframe.stamp)
                             : kSmoothMotion;
  keyframe.motion =
      preintegrate_between(input, before.stamp, keyframe.stamp, before.state.bias, &noise);
  MatX covariance = MatX::Zero(kStateSize, kStateSize);
  covariance.topLeftCorner<9, 9>() = keyframe.motion.covariance;
  covariance.diagonal().tail<6>() << Vec3::Constant(square(noise.gyro_walk)),
      Vec3::Constant(square(noise.accel_walk));
  covariance.diagonal().tail<6>() *= keyframe.motion.seconds;
  covariance.diagonal().array() += 1e-12;  // Stiffer links would drown the rest in rounding.
  keyframe.sqrt_information = whiten(covariance, MatX::Identity(kStateSize, kStateSize));
}

features::Ray ray_in_world(const KeyframeGraph& graph, const Observation& obs) {
  const Pose T_world_cam = graph.keyframes[obs.keyframe].state.T_world_imu *
                           graph.input.rig.cameras[obs.camera].T_cam_body.inverse();
  return {T_world_cam.t, T_world_cam.R * obs.ray};
}

/// Keeps the point between 0.2 and 50 m, and near its old depth if the views have no baseline.
void triangulate_young_point(const KeyframeGraph& graph, GraphPoint& point) {
  std::vector<features::Ray> rays;
  for (const Observation& obs : point.observations) rays.push_back(ray_in_world(graph, obs));
  auto& [direction, rho] = point.bearing;
  rho = features::triangulate_inverse_distance({point.origin, direction}, rays, rho,
                                               kKeyframe.prior_baseline);
  rho = std::clamp(rho, 0.02, 5.0);
}

void add_observation(KeyframeGraph& graph, std::int64_t id, const Observation& obs) {
  // Longer tracks are cut, each at its own length, to keep the equations a narrow band.
  const int longest = 40 + static_cast<int>(static_cast<std::uint64_t>(id) % 20);
  const auto known = graph.point_of_track.find(id);
  double inverse_distance = 0.3;
  if (known != graph.point_of_track.end()) {
    GraphPoint& point = graph.points[known->second];
    if (!point.closed && !point.observations.empty() &&
        obs.keyframe - point.observations.front().keyframe < longest) {
      point.observations.push_back(obs);
      if (point.observations.size() <= 3) triangulate_young_point(graph, point);
      return;
    }
    inverse_distance = point.bearing.inverse_distance;
  }
  const features::Ray ray = ray_in_world(graph, obs);
  graph.point_of_track[id] = graph.points.size();
  graph.points.push_back({id, ray.origin, {ray.direction, inverse_distance}, {obs}});
}

}  // namespace

KeyframeGraph::KeyframeGraph(const OdometryInput& given, const InitialState& initial,
                             const std::optional<CalibrationPrior>& calibration)
    : input(given), parameters(given.rig, calibration) {
  const int cameras = parameters.size();
  prior = {{initial.state},
           VecX::Zero(cameras),
           MatX::Zero(kStateSize + cameras, kStateSize + cameras),
           VecX::Zero(kStateSize + cameras)};
  prior.hessian.topLeftCorner<kStateSize, kStateSize>() =
      solve_symmetric(initial.covariance, MatX::Identity(kStateSize, kStateSize));
  if (cameras == 0) return;
  MatX covariance = parameters.prior_covariance();
  covariance.diagonal().array() += 1e-12;  // For parameters that are held.
  prior.hessian.bottomRightCorner(cameras, cameras) =
      solve_symmetric(covariance, MatX::Identity(cameras, cameras));
}

NavigationState KeyframeGraph::predict(const Keyframe& from, Stamp stamp) const {
  return preintegrate_between(input, from.stamp, stamp, from.state.bias, nullptr)
      .predict(from.state, gravity());
}

void KeyframeGraph::add_keyframe(const FrameSet& frames) {
  Keyframe keyframe{stamp_of(frames), frames, prior.states.front()};
  if (!keyframes.empty()) {
    preintegrate_into(input, keyframes.back(), keyframe);
    keyframe.state = keyframe.motion.predict(keyframes.back().state, gravity());
    keyframe.excitation = keyframes.back().excitation;
    keyframe.excitation.advance(keyframe.state.velocity - keyframes.back().state.velocity,
                                keyframe.motion.seconds);
  }
  if (input.rig.has_imu()) {
    keyframe.gyro = reading_at(input.samples, keyframe.stamp).gyro;
    keyframe.excitation.at_rest =
        keyframe.state.velocity.norm() < kKeyframe.max_rest_speed &&
        features::is_stationary(input.tracks[frames.front().camera], frames.front().frame);
  }
  keyframes.push_back(std::move(keyframe));
  for (const FrameIndex at : frames) {
    for (const Feature& feature : input.frame(at).features) {
      if (const std::optional<Vec3> ray =
              input.rig.cameras[at.camera].lens.unproject(feature.pixel))
        add_observation(*this, feature.id,
                        {size() - 1, static_cast<int>(at.camera), feature.pixel, *ray});
    }
  }
}

void KeyframeGraph::drop_newest() {
  for (const FrameIndex at : keyframes.back().frames) {
    for (const Feature& feature : input.frame(at).features) {
      const auto known = point_of_track.find(feature.id);
      if (known == point_of_track.end()) continue;
      std::vector<Observation>& observations = points[known->second].observations;
      while (!observations.empty() && observations.back().keyframe == size() - 1)
        observations.pop_back();
    }
  }
  // Points born in that keyframe are the last ones.
  while (!points.empty() && points.back().observations.empty()) {
    const auto known = point_of_track.find(points.back().id);
    if (known != point_of_track.end() && known->second + 1 == points.size())
      point_of_track.erase(known);
    points.pop_back();
  }
  keyframes.pop_back();
}

bool KeyframeGraph::newest_is_keyframe() const {
  const Keyframe& newest = keyframes.back();
  const std::size_t camera = newest.frames.front().camera;
  for (int i = size() - 2; i >= 0; --i) {
    const Keyframe& before = keyframes[i];
    const auto at = std::ranges::find(before.frames, camera, &FrameIndex::camera);
    if (to_seconds(newest.stamp - before.stamp) > kKeyframe.max_gap) return true;
    if (at == before.frames.end()) continue;
    const Camera& viewer = input.rig.cameras[camera];
    const FeatureFrame& then = input.frame(*at);
    const FeatureFrame& now = input.frame(newest.frames.front());
    const Mat3 R_now_then =
        viewer.T_cam_body.R *
        Mat3(newest.state.T_world_imu.R.transpose() * before.state.T_world_imu.R) *
        viewer.T_cam_body.R.transpose();
    std::vector<double> angles;
    for (const features::RayPair& pair : features::common_rays(viewer.lens, then, viewer.lens, now))
      angles.push_back((R_now_then * pair.first - pair.second).norm());
    const auto most = static_cast<double>(std::max(then.features.size(), now.features.size()));
    return median(angles) > kKeyframe.parallax ||
           static_cast<double>(angles.size()) < kKeyframe.min_overlap * most;
  }
  return true;
}

void KeyframeGraph::repreintegrate(int first) {
  for (int i = std::max(first, 1); i < size(); ++i) {
    const Preintegration& motion = keyframes[i].motion;
    if ((keyframes[i - 1].state.bias.gyro - motion.bias.gyro).norm() * motion.seconds >
        kKeyframe.max_bias_rotation)
      preintegrate_into(input, keyframes[i - 1], keyframes[i]);
  }
}

void KeyframeGraph::set_imu_noise(const ImuNoise& noise) {
  input.rig.imus.front().noise = noise;
  for (int i = 1; i < size(); ++i) preintegrate_into(input, keyframes[i - 1], keyframes[i]);
}

void KeyframeGraph::compact_points() {
  std::erase_if(points, [](const GraphPoint& point) { return point.observations.empty(); });
  point_of_track.clear();
  for (std::size_t i = 0; i < points.size(); ++i) point_of_track[points[i].id] = i;
}

}  // namespace boresight::vio
