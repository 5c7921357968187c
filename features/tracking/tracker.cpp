#include "features/tracking/tracker.h"

#include <algorithm>

#include "features/geometry/two_view.h"
#include "features/tracking/frame_cleaner.h"
#include "math/parallel/loops.h"
#include "math/statistics.h"

namespace boresight::features {
namespace {

using ImageBatch = std::vector<std::vector<CameraImage>>;

/// Each camera's frames are read in order by one thread, as a compressed stream needs.
ImageBatch read_batch(std::span<const FrameSet> sets, std::span<const std::vector<Stamp>> stamps,
                      const ImageReader& read, std::vector<FrameCleaner>& cleaners) {
  ImageBatch batch;
  for (const FrameSet& set : sets) batch.emplace_back(set.size());
  parallel_for(stamps.size(), [&](std::size_t camera) {
    for (std::size_t i = 0; i < sets.size(); ++i) {
      const auto at = std::ranges::find(sets[i], camera, &FrameIndex::camera);
      if (at == sets[i].end()) continue;
      const Stamp stamp = stamps[camera][at->frame];
      batch[i][at - sets[i].begin()] = {
          camera, stamp, prepare_image(cleaners[camera].clean(stamp, read(camera, stamp)))};
    }
  });
  return batch;
}

}  // namespace

Tracker::Tracker(const Rig& rig, std::span<const ImuSample> samples, const TrackerOptions& options)
    : samples_(samples), options_(options), tracks_(rig.cameras.size()) {
  for (const Camera& camera : rig.cameras) cameras_.push_back({camera});
}

void Tracker::reject_outliers(const TrackedImage& from, TrackedImage& to, double limit_px) const {
  std::vector<RayPair> pairs;
  std::vector<std::int64_t> ids;
  std::vector<double> limits;
  std::vector<std::int64_t> rejected;
  for (const PatchTrack& track : to.tracks) {
    const auto before = std::ranges::lower_bound(from.tracks, track.id, {}, &PatchTrack::id);
    if (before == from.tracks.end() || before->id != track.id) continue;
    const std::optional<Vec3> first = from.ray_of(*before);
    const std::optional<Vec3> second = to.ray_of(track);
    if (!first || !second) {
      rejected.push_back(track.id);
      continue;
    }
    pairs.push_back({*first, *second});
    ids.push_back(track.id);
    limits.push_back(limit_px * (to.image.reduction << track.level) /
                     to.camera.lens.focal_length());
  }
  if (pairs.size() >= options_.min_ransac_pairs) {
    const std::optional<Mat3> essential = ransac_essential(
        pairs, {.threshold = median(limits), .max_trials = options_.max_ransac_trials});
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      if (!essential || epipolar_error(*essential, pairs[i]) > limits[i])
        rejected.push_back(ids[i]);
    }
  }
  std::erase_if(to.tracks, [&](const PatchTrack& track) {
    return std::ranges::count(rejected, track.id) > 0;
  });
}

void Tracker::advance(TrackedImage& current, CameraImage& next) const {
  TrackedImage now{current.camera, next.stamp, std::move(next.image)};
  if (!samples_.empty() && !current.tracks.empty() &&
      to_seconds(now.stamp - current.stamp) < options_.max_gyro_seconds) {
    const Mat3 R_now_before = gyro_rotation(current.camera, samples_, current.stamp, now.stamp);
    now.tracks = match_tracks(current.tracks, current, now, &R_now_before);
  }
  // A wrong calibration points the wrong way, so a poor yield earns a try without it.
  if (4 * now.tracks.size() < 3 * current.tracks.size()) {
    std::vector<PatchTrack> unseeded = match_tracks(current.tracks, current, now, nullptr);
    if (unseeded.size() > now.tracks.size()) now.tracks = std::move(unseeded);
  }
  reject_outliers(current, now, options_.epipolar_px);
  current = std::move(now);
}

void Tracker::detect_features(TrackedImage& current, std::span<TrackedImage* const> others) {
  const int missing = options_.features - static_cast<int>(current.tracks.size());
  if (missing < options_.features / 5) return;
  std::vector<PatchTrack> fresh = select_features(current, missing);
  for (PatchTrack& track : fresh) track.id = next_id_++;
  current.tracks.insert(current.tracks.end(), fresh.begin(), fresh.end());
  for (TrackedImage* other : others) {
    const Mat3 R_other_current =
        other->camera.T_cam_body.R * current.camera.T_cam_body.R.transpose();
    const std::vector<PatchTrack> matched = match_tracks(fresh, current, *other, &R_other_current);
    if (matched.empty()) continue;
    other->tracks.insert(other->tracks.end(), matched.begin(), matched.end());
    // With the older matches too, since a few new ones on repeated texture fit almost any geometry.
    reject_outliers(current, *other, options_.stereo_epipolar_px);
  }
}

void Tracker::track(std::vector<CameraImage> images) {
  std::erase_if(images, [](const CameraImage& image) { return image.image.levels.empty(); });
  parallel_for_each(images, [&](CameraImage& image) { advance(cameras_[image.camera], image); });
  std::vector<TrackedImage*> present;
  for (const CameraImage& image : images) present.push_back(&cameras_[image.camera]);
  for (std::size_t i = 0; i < present.size(); ++i)
    detect_features(*present[i], std::span(present).subspan(i + 1));
  for (const CameraImage& image : images) {
    const TrackedImage& current = cameras_[image.camera];
    FeatureFrame& frame = tracks_[image.camera].emplace_back(FeatureFrame{image.stamp});
    frame.features.reserve(current.tracks.size());
    for (const PatchTrack& track : current.tracks)
      frame.features.push_back({track.id, current.image.to_camera(track.warp.pixel)});
  }
}

std::vector<FeatureTracks> track_images(const Rig& rig, std::span<const std::vector<Stamp>> stamps,
                                        const ImageReader& read, std::span<const ImuSample> samples,
                                        const TrackerOptions& options, std::vector<Place>* places,
                                        const Progress& progress) {
  constexpr std::size_t kBatch = 4;  // Frame sets. One batch is tracked while the next is read.
  const std::vector<FrameSet> schedule = schedule_frames(rig, stamps);
  std::vector<FrameCleaner> cleaners;
  for (const Camera& camera : rig.cameras) cleaners.emplace_back(camera, samples);
  Tracker tracker(rig, samples, options);
  ImageBatch ready;
  const auto track_ready = [&] {
    for (std::vector<CameraImage>& images : ready) {
      const CameraImage first = images.front();
      tracker.track(std::move(images));
      if (places && first.camera == 0 && !first.image.levels.empty() &&
          (places->empty() ||
           to_seconds(first.stamp - places->back().stamp) > options.place_period))
        places->push_back(describe_place(first.image, tracker.latest(0)));
    }
  };
  for (std::size_t next = 0; next < schedule.size() || !ready.empty(); next += ready.size()) {
    progress.update("Tracking features", static_cast<double>(next) / std::ssize(schedule));
    const auto sets = std::span(schedule).subspan(next, std::min(kBatch, schedule.size() - next));
    ImageBatch batch;
    parallel_invoke([&] { batch = read_batch(sets, stamps, read, cleaners); }, track_ready);
    ready = std::move(batch);
  }
  return tracker.take_tracks();
}

}  // namespace boresight::features
