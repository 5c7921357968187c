#include "calib/scene/selection.h"

#include <algorithm>
#include <map>
#include <numbers>
#include <unordered_map>

#include "features/frames.h"
#include "features/geometry/triangulation.h"

namespace boresight::calib {
namespace {

Stamp body_stamp(const Rig& rig, const SceneView& view) {
  return features::imu_time(rig.cameras[view.camera], view.stamp);
}

/// Leaves the stretches in which the rate of turn varies most. With no IMU, those with most views.
void keep_liveliest(std::vector<SceneView>& views, const Rig& rig, const ImuSignal* signal,
                    const SelectionOptions& options) {
  constexpr double kWindow = 0.2;  // Seconds, over which vibration averages out.
  const auto stretch_of = [&, first = body_stamp(rig, views.front())](const SceneView& view) {
    return (body_stamp(rig, view) - first) / to_nanoseconds(options.stretch_seconds);
  };
  std::map<Stamp, double> scores;
  for (const SceneView& view : views) {
    double& score = scores[stretch_of(view)];
    if (!signal) {
      ++score;
      continue;
    }
    const double time = signal->time_of(body_stamp(rig, view));
    if (signal->covers({time - kWindow, time + kWindow}))
      score += (signal->mean({time, time + kWindow}) - signal->mean({time - kWindow, time}))
                   .head<3>()
                   .norm();
  }
  std::vector<std::pair<Stamp, double>> ranked(scores.begin(), scores.end());
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<Stamp, double>::second);
  const auto kept = static_cast<std::size_t>(options.most_seconds / options.stretch_seconds);
  for (std::size_t i = kept; i < ranked.size(); ++i) scores.erase(ranked[i].first);
  std::erase_if(views, [&](const SceneView& view) { return !scores.contains(stretch_of(view)); });
}

}  // namespace

std::vector<SceneView> select_views(const Rig& rig, std::span<const FeatureTracks> tracks,
                                    const ImuSignal* signal, const SelectionOptions& options) {
  double life = 0;
  for (const FeatureTracks& frames : tracks) life = std::max(life, median_track_seconds(frames));
  // A little short, so that jitter in the stamps skips no further frame.
  const Stamp period = to_nanoseconds(
      0.9 * std::clamp(life / options.views_per_track, options.period / 2, options.period));
  std::vector<std::optional<Stamp>> latest(tracks.size());
  std::vector<SceneView> views;
  for (const features::FrameSet& set : features::schedule_frames(rig, tracks)) {
    const auto is_usable = [&](features::FrameIndex at) {
      return tracks[at.camera][at.frame].features.size() >= options.least_features;
    };
    // Cameras that were exposed together are taken together.
    const auto is_due = [&](features::FrameIndex at) {
      return is_usable(at) && (!latest[at.camera] ||
                               tracks[at.camera][at.frame].stamp - *latest[at.camera] >= period);
    };
    if (std::ranges::none_of(set, is_due)) continue;
    for (const features::FrameIndex at : set) {
      if (!is_usable(at)) continue;
      latest[at.camera] = tracks[at.camera][at.frame].stamp;
      views.push_back({at.camera, at.frame, *latest[at.camera]});
    }
  }
  if (!views.empty()) keep_liveliest(views, rig, signal, options);
  return views;
}

std::vector<Landmark> select_landmarks(const Scene& scene, std::span<const FeatureTracks> tracks,
                                       const SelectionOptions& options) {
  std::vector<Landmark> all;
  std::unordered_map<std::int64_t, std::vector<std::size_t>> by_track;
  const std::size_t reach = std::max(
      options.landmark_views, static_cast<std::size_t>(options.views_per_track) * tracks.size());
  for (std::size_t index = 0; index < scene.views.size(); ++index) {
    const SceneView& view = scene.views[index];
    for (const Feature& feature : tracks[view.camera][view.frame].features) {
      std::vector<std::size_t>& own = by_track[feature.id];
      if (!own.empty()) {
        const std::size_t anchor = all[own.back()].anchor();
        if (scene.views[anchor].piece == view.piece && index - anchor < reach) {
          all[own.back()].observations.push_back({index, feature.pixel});
          continue;
        }
      }
      const std::optional<Vec3> ray =
          scene.cameras[view.camera].start.lens.unproject(feature.pixel);
      if (!ray) continue;
      own.push_back(all.size());
      all.push_back({{{index, feature.pixel}},
                     so3::aligning(Vec3::UnitZ(), *ray),
                     {0, 0, scene.inverse_distance}});
    }
  }
  for (const auto& [id, own] : by_track) {
    if (own.empty()) continue;
    const std::size_t first = all[own.front()].anchor();
    const std::size_t views = all[own.back()].observations.back().view + 1 - first;
    // The golden ratio's multiples spread evenly.
    const double lot = std::fmod(std::numbers::phi * static_cast<double>(own.front()), 1);
    for (const std::size_t index : own)
      all[index].counted_at = first + static_cast<std::size_t>(lot * static_cast<double>(views));
  }
  std::ranges::stable_sort(all, std::greater(),
                           [](const Landmark& landmark) { return landmark.observations.size(); });
  std::vector<int> counts(scene.views.size());
  std::vector<Landmark> chosen;
  for (Landmark& landmark : all) {
    const std::vector<Observation>& seen = landmark.observations;
    const auto has_room = [&](const Observation& at) { return counts[at.view] < options.features; };
    if (seen.size() < options.least_observations || std::ranges::none_of(seen, has_room)) continue;
    for (const Observation& at : seen) ++counts[at.view];
    chosen.push_back(std::move(landmark));
  }
  std::ranges::stable_sort(chosen, {}, &Landmark::anchor);
  return chosen;
}

void triangulate_landmarks(Scene& scene) {
  // The typical distance counts as a view with this much parallax, in radians: about a pixel.
  constexpr double kPriorParallax = 2e-3;
  for (Landmark& landmark : scene.landmarks) {
    std::vector<features::Ray> rays;
    for (const Observation& at : landmark.observations) {
      const SceneView& view = scene.views[at.view];
      const Pose& T_world_cam = view.T_world_cam.base;
      if (const std::optional<Vec3> ray = scene.cameras[view.camera].start.lens.unproject(at.pixel))
        rays.push_back({T_world_cam.t, T_world_cam.R * *ray});
    }
    landmark.parameters.z() = std::max(
        0.0, features::triangulate_inverse_distance(rays.front(), rays, scene.inverse_distance,
                                                    kPriorParallax / scene.inverse_distance));
  }
}

}  // namespace boresight::calib
