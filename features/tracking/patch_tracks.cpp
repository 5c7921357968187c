#include "features/tracking/patch_tracks.h"

#include <algorithm>
#include <limits>

#include "features/tracking/optical_flow.h"
#include "math/statistics.h"

namespace boresight::features {
namespace {

/// Pixels are those of the patch's level.
constexpr struct PatchTrackOptions {
  /// A corner's weaker gradient, in the halved image, over the working level's noise. Noise alone
  /// peaks at half of this.
  double min_gradient = 1;
  /// Over the noise. Two views of the patch then correlate by 0.97, which leaves room for change.
  double min_contrast = 6;
  double max_sigma_px = 0.15;  ///< Of the position, from the noise: a real track's error.
  /// The same under noise as strong as the patch itself. Real patches change by some tenths of
  /// their contrast as the view does, and one that is mostly an edge then slides along it.
  double max_slide_px = 0.6;
  double max_correction_px = 3;  ///< If the patch and the flow differ by more, one is wrong.
  std::size_t neighbours = 5;    ///< Whose median motion is right even if two are wrong.
} kPatchTrack;

/// The patch about a corner's steadiest point, which `pixel` is moved to, if it can be tracked.
std::optional<AffinePatch> trackable_patch(const cv::Mat& grey, double noise, Vec2& pixel) {
  const auto cut = [&] {
    return AffinePatch::cut(grey, {static_cast<int>(pixel.x()), static_cast<int>(pixel.y())});
  };
  std::optional<AffinePatch> patch = cut();
  if (!patch) return std::nullopt;
  const Vec2 offset = patch->steadiest_point();
  if (!(offset.norm() < AffinePatch::kRadius)) return std::nullopt;
  pixel += Vec2(offset.array().round());
  patch = cut();
  if (patch && patch->contrast() > kPatchTrack.min_contrast * noise &&
      patch->position_sigma(noise) < kPatchTrack.max_sigma_px &&
      patch->position_sigma(patch->contrast()) < kPatchTrack.max_slide_px)
    return patch;
  return std::nullopt;
}

/// Where a track would be after a pure rotation, and how its surroundings would be stretched.
std::optional<PatchWarp> predict(const PatchTrack& track, const TrackedImage& from,
                                 const TrackedImage& to, const Mat3* R_to_from) {
  if (!R_to_from) return PatchWarp{track.warp.pixel};
  Mat<3, 2> d_ray;
  Mat<2, 3> d_pixel;
  const std::optional<Vec3> ray = from.ray_of(track, &d_ray);
  const std::optional<Vec2> pixel =
      ray ? to.camera.lens.project(*R_to_from * *ray, &d_pixel) : std::nullopt;
  if (!pixel) return std::nullopt;
  const double scale = 1.0 * from.image.reduction / to.image.reduction;
  return PatchWarp{to.image.from_camera(*pixel), d_pixel * *R_to_from * d_ray * scale};
}

/// The flow starts at level `coarsest`.
std::optional<PatchTrack> follow(PatchTrack track, const PreparedImage& from,
                                 const PreparedImage& to, const PatchWarp& guess, int coarsest) {
  const std::optional<Vec2> rough =
      optical_flow(from, track.warp.pixel, to, guess, coarsest, track.level + 1);
  if (!rough) return std::nullopt;
  const double pitch = 1 << track.level;
  const std::optional<PatchWarp> warp =
      track.patch->align(to.levels[track.level], {*rough / pitch, guess.shape * track.warp.shape});
  if (!warp || (warp->pixel - *rough / pitch).norm() > kPatchTrack.max_correction_px)
    return std::nullopt;
  track.warp = {warp->pixel * pitch, warp->shape};
  return track;
}

/// How far from its predicted pixel a track was found.
struct PredictionError {
  Vec2 predicted;
  Vec2 error;
};

/// The median error of the predictions nearest to `pixel`. Reorders them.
Vec2 local_error(std::span<PredictionError> errors, const Vec2& pixel) {
  const std::span nearest = errors.first(std::min(kPatchTrack.neighbours, errors.size()));
  std::ranges::partial_sort(
      errors, errors.begin() + std::ssize(nearest), {},
      [&](const PredictionError& other) { return (other.predicted - pixel).squaredNorm(); });
  std::vector<double> across;
  std::vector<double> down;
  for (const PredictionError& other : nearest) {
    across.push_back(other.error.x());
    down.push_back(other.error.y());
  }
  return {median(across), median(down)};
}

}  // namespace

std::vector<PatchTrack> select_features(const TrackedImage& view, int count) {
  const PreparedImage& image = view.image;
  const int level = image.working_level;
  const double pitch = 1 << level;
  std::vector<Vec2> taken;
  for (const PatchTrack& track : view.tracks) taken.emplace_back(track.warp.pixel / pitch);
  // OpenCV's eigenvalue is the mean square of twice the gradient, in units of the full scale.
  const CornerOptions corners{.min_eigenvalue = static_cast<float>(
                                  square(2 * kPatchTrack.min_gradient * image.noise / 255)),
                              .border = AffinePatch::kRadius / 2 + 1};
  std::vector<PatchTrack> fresh;
  for (Vec2 pixel :
       detect_corners(image.levels[level + 1], corners, taken, std::numeric_limits<int>::max())) {
    if (std::ssize(fresh) == count) break;
    const std::optional<AffinePatch> patch =
        trackable_patch(image.levels[level], image.noise, pixel);
    const auto overlaps = [&](const Vec2& other) {
      return (other - pixel).norm() < AffinePatch::kRadius;
    };
    if (!patch || std::ranges::any_of(taken, overlaps)) continue;
    taken.push_back(pixel);
    fresh.push_back({0, std::make_shared<const AffinePatch>(*patch), level, {pixel * pitch}});
  }
  return fresh;
}

std::vector<PatchTrack> match_tracks(std::span<const PatchTrack> tracks, const TrackedImage& from,
                                     const TrackedImage& to, const Mat3* R_to_from) {
  std::vector<PatchTrack> found;
  std::vector<PredictionError> errors;
  std::vector<std::pair<const PatchTrack*, PatchWarp>> missed;
  for (const PatchTrack& track : tracks) {
    const std::optional<PatchWarp> guess = predict(track, from, to, R_to_from);
    if (!guess) continue;
    if (auto match = follow(track, from.image, to.image, *guess, kPyramidLevels - 1)) {
      errors.push_back({guess->pixel, match->warp.pixel - guess->pixel});
      found.push_back(std::move(*match));
    } else {
      missed.emplace_back(&track, *guess);
    }
  }
  if (found.empty()) return found;
  for (auto& [track, guess] : missed) {
    guess.pixel += local_error(errors, guess.pixel);
    if (auto match = follow(*track, from.image, to.image, guess, track->level + 1))
      found.push_back(std::move(*match));
  }
  std::ranges::sort(found, {}, &PatchTrack::id);
  return found;
}

}  // namespace boresight::features
