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

/// How much the rate of turn changes about a moment; 0 if the IMU did not run then.
double liveliness(const ImuSignal& signal, Stamp stamp) {
  constexpr double kWindow = 0.2;  // Seconds, over which vibration averages out.
  const double time = signal.time_of(stamp);
  if (!signal.covers({time - kWindow, time + kWindow})) return 0;
  return (signal.mean({time, time + kWindow}) - signal.mean({time - kWindow, time}))
      .head<3>()
      .norm();
}

/// Cuts items into stretches by their stamps, and leaves those stretches whose scores add up to
/// most.
template <class Item>
void keep_best_stretches(std::vector<Item>& items, double stretch_seconds, double most_seconds,
                         const auto& stamp_of, const auto& score_of) {
  const auto stretch_of = [&, first = stamp_of(items.front())](const Item& item) {
    return (stamp_of(item) - first) / to_nanoseconds(stretch_seconds);
  };
  std::map<Stamp, double> scores;
  for (const Item& item : items) scores[stretch_of(item)] += score_of(item, stretch_of(item));
  std::vector<std::pair<Stamp, double>> ranked(scores.begin(), scores.end());
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<Stamp, double>::second);
  const auto kept = static_cast<std::size_t>(most_seconds / stretch_seconds);
  for (std::size_t i = kept; i < ranked.size(); ++i) scores.erase(ranked[i].first);
  std::erase_if(items, [&](const Item& item) { return !scores.contains(stretch_of(item)); });
}

/// From 0 to 1. The golden ratio's multiples spread evenly.
double lot_of(double number) {
  return std::fmod(std::numbers::phi * number, 1);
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
  if (views.empty()) return views;
  const auto stamp_of = [&](const SceneView& view) { return body_stamp(rig, view); };
  keep_best_stretches(views, options.stretch_seconds, options.most_seconds, stamp_of,
                      [&](const SceneView& view, Stamp) {
                        return signal ? liveliness(*signal, stamp_of(view)) : 1;
                      });
  return views;
}

std::vector<Stamp> liveliest_stamps(std::span<const Stamp> stamps,
                                    std::span<const ImuSample> samples) {
  // Several, so that one dark or crowded place does not decide.
  constexpr double kStretchSeconds = 5;
  constexpr double kMostSeconds = 20;
  constexpr double kTieBreak = 1e-6;  // rad/s: far below a gyroscope's noise.
  std::optional<ImuSignal> signal;
  if (const std::span run = longest_run(samples); run.size() > 1) signal.emplace(run);
  std::vector<Stamp> kept(stamps.begin(), stamps.end());
  keep_best_stretches(kept, kStretchSeconds, kMostSeconds, std::identity(),
                      [&](Stamp stamp, Stamp stretch) {
                        return (signal ? liveliness(*signal, stamp) : 0) +
                               kTieBreak * lot_of(static_cast<double>(stretch));
                      });
  return kept;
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
      const std::optional<Vec3> ray = scene.cameras[view.camera].ray_of(feature.pixel);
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
    const double lot = lot_of(static_cast<double>(own.front()));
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
      if (const std::optional<Vec3> ray = scene.cameras[view.camera].ray_of(at.pixel))
        rays.push_back({T_world_cam.t, T_world_cam.R * *ray});
    }
    landmark.parameters.z() = std::max(
        0.0, features::triangulate_inverse_distance(rays.front(), rays, scene.inverse_distance,
                                                    kPriorParallax / scene.inverse_distance));
  }
}

}  // namespace boresight::calib
