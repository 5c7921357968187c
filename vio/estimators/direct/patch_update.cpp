#include "vio/estimators/direct/patch_update.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "math/statistics.h"
#include "vio/shared/health.h"

namespace boresight::vio {

namespace {

constexpr struct PatchUpdateOptions {
  /// Radians round a point, whose patch's slant is unknown.
  double max_view_angle = 0.12;
  double blind_after = 0.3;  ///< Seconds, after which a camera's share goes to the others.
  double settling = 2;       ///< Seconds for the depths to converge.
  double max_unseen = 1.5;   ///< Seconds: more than a flat-field pause.
} kPatches;

Vec3 direction_in_world(const RobocentricState& state, const RobocentricPoint& point) {
  return state.imu().T_world_imu.R *
         Vec3(state.rig().cameras[point.host].T_cam_body.R.transpose() * point.bearing.direction);
}

}  // namespace

std::vector<PatchUpdate::Found> PatchUpdate::measure(RobocentricState& state,
                                                     const IntensityFrame& frame, bool as_host,
                                                     OdometryStep& step) {
  // A patch's warp is only a guess, which shifts it by more than the image's noise does,
  // however clean the image is.
  const Mat2 warp_noise = (square(noise_px_) + square(kSlowTrackErrorPx)) * Mat2::Identity();
  const ImageSize& size = state.rig().cameras[frame.camera].size;
  std::vector<Found> found;
  // The oldest points come first. They are the surest, and narrow the search for the others.
  for (std::size_t i = 0; i < tracked_.size(); ++i) {
    Tracked& own = tracked_[i];
    if ((state.points()[i].host == frame.camera) != as_host ||
        own.is_16_bit != frame.image.is_16_bit)
      continue;
    if (!as_host && own.last_found != state.stamp()) continue;
    // Disparities wait until the motion has given the scale, or they would move the baseline.
    if (!as_host && state.is_calibrating() && !distances_known_) continue;
    const std::optional<PixelPrediction> expected = state.predict(i, frame.camera, frame.stamp);
    if (!expected ||
        !size.contains(expected->pixel, MultilevelPatch::kMargin * frame.image.reduction)) {
      own.has_left = own.has_left || as_host;
      continue;
    }
    const std::optional<PatchMatch> match = own.patch.find(
        frame.image, expected->pixel, state.covariance_of(*expected) + warp_noise, expected->warp);
    if (as_host) {
      own.missed = match ? 0 : own.missed + 1;
      ++step.tested;
    }
    if (!match) continue;
    // A young point's distance moves far, and the Jacobian by another camera's pose depends on it.
    const auto& [slope, innovation, pixel, photometric_error] = *match;
    const Mat2 noise = Mat2::Identity() + slope * warp_noise * slope.transpose();
    const PixelPrediction again =
        state
            .predict(i, frame.camera, frame.stamp,
                     state.point_step(*expected, slope, innovation, noise))
            .value_or(*expected);
    state.update(again, slope, innovation + slope * (expected->pixel - again.pixel), noise);
    found.push_back({i, pixel});
    own.last_found = state.stamp();
    ++own.found;
    step.accepted += as_host ? 1 : 0;
  }
  step.used[frame.camera] += static_cast<int>(found.size());
  return found;
}

void PatchUpdate::refresh_patch(RobocentricState& state, const IntensityFrame& frame,
                                const Found& found, const Mat2& warp) {
  Tracked& own = tracked_[found.point];
  const Vec3 direction = direction_in_world(state, state.points()[found.point]);
  if ((direction - own.extracted_from).norm() < kPatches.max_view_angle &&
      std::abs(std::log(warp.determinant())) < 0.5)
    return;
  if (std::optional<MultilevelPatch> patch = MultilevelPatch::extract(frame.image, found.pixel)) {
    own.patch = std::move(*patch);
    own.extracted_from = direction;
    state.reset_warp(found.point, warp);
  }
}

int PatchUpdate::budget(std::size_t camera, Stamp now) const {
  int seeing = 1;
  for (std::size_t i = 0; i < last_tracked_.size(); ++i)
    if (i != camera && last_tracked_[i] &&
        to_seconds(now - *last_tracked_[i]) < kPatches.blind_after)
      ++seeing;
  return (30 + 10 * static_cast<int>(last_tracked_.size())) / seeing;
}

void PatchUpdate::estimate_scene_depth(RobocentricState& state) {
  std::vector<double> known;
  for (std::size_t i = 0; i < state.points().size(); ++i) {
    const double value = state.points()[i].bearing.inverse_distance;
    if (state.inverse_distance_sigma(i) < 0.2 * value) known.push_back(value);
  }
  if (known.size() < 5) return;
  inverse_distance_ = median(known);
  if (!distances_known_ && state.holds_baseline()) return;
  if (!distances_known_) distances_known_ = state.stamp();
  // Jacobians at guessed distances leave the calibration wrong and yet sure of itself.
  if (state.is_calibrating() && to_seconds(state.stamp() - *distances_known_) > kPatches.settling &&
      !std::exchange(has_settled_, true))
    state.reset_covariance();
}

void PatchUpdate::prune(RobocentricState& state) {
  std::vector<bool> drop;
  std::vector<int> held(last_tracked_.size());
  for (std::size_t i = 0; i < tracked_.size(); ++i) {
    const Tracked& own = tracked_[i];
    const std::size_t host = state.points()[i].host;
    // A patch earns patience by being found. Beyond a camera's share, the youngest give way.
    drop.push_back(own.has_left || own.missed > std::min(own.found, 2) ||
                   to_seconds(state.stamp() - own.last_found) > kPatches.max_unseen ||
                   ++held[host] > budget(host, state.stamp()));
  }
  state.drop_points(drop);
  std::vector<Tracked> kept;
  for (std::size_t i = 0; i < drop.size(); ++i) {
    if (!drop[i]) kept.push_back(std::move(tracked_[i]));
  }
  tracked_ = std::move(kept);
}

void PatchUpdate::replenish(RobocentricState& state, const IntensityFrame& frame) {
  const ImageSize& size = state.rig().cameras[frame.camera].size;
  std::vector<Vec2> taken;
  int missing = budget(frame.camera, state.stamp());
  const int slack = missing / 6;
  for (std::size_t i = 0; i < tracked_.size(); ++i) {
    if (state.points()[i].host != frame.camera) continue;
    --missing;
    const std::optional<PixelPrediction> seen = state.predict(i, frame.camera, frame.stamp);
    if (seen && size.contains(seen->pixel, 1)) taken.push_back(seen->pixel);
  }
  if (missing <= slack) return;

  const std::vector<Vec2> corners = detect_patches(frame.image, std::move(taken), missing);
  if (corners.size() >= 3) last_tracked_[frame.camera] = state.stamp();
  for (const Vec2& pixel : corners) {
    std::optional<MultilevelPatch> patch = MultilevelPatch::extract(frame.image, pixel);
    if (!patch || !state.add_point(frame.camera, frame.stamp, pixel, inverse_distance_,
                                   std::max(inverse_distance_, 0.3)))
      continue;
    tracked_.push_back({std::move(*patch), frame.image.is_16_bit,
                        direction_in_world(state, state.points().back()), state.stamp()});
  }
}

OdometryStep PatchUpdate::update(RobocentricState& state, std::span<const IntensityFrame> frames) {
  OdometryStep step{state.stamp()};
  step.used.resize(last_tracked_.size());
  std::vector<std::vector<Found>> found;
  for (const IntensityFrame& frame : frames) found.push_back(measure(state, frame, true, step));
  for (std::size_t i = 0; i < frames.size() && frames.size() > 1; ++i)
    measure(state, frames[i], false, step);
  std::vector<double> errors;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (found[i].size() >= 3) last_tracked_[frames[i].camera] = state.stamp();
    for (const Found& at : found[i]) {
      const std::optional<PixelPrediction> now =
          state.predict(at.point, frames[i].camera, frames[i].stamp);
      if (!now) continue;
      if (tracked_[at.point].found > 3) errors.push_back((now->pixel - at.pixel).norm());
      refresh_patch(state, frames[i], at, now->warp);
    }
  }
  // An error's squared length in sigmas is a chi-square of two freedoms.
  const double sigma = median(errors) / std::sqrt(chi_square_quantile(2, 0.5));
  if (errors.size() >= 5) noise_px_ += 0.1 * (sigma - noise_px_);
  step.noise_px = noise_px_;
  estimate_scene_depth(state);
  prune(state);
  for (const IntensityFrame& frame : frames) replenish(state, frame);
  step.landmarks = static_cast<int>(tracked_.size());
  // Patches that are missed in a blank frame were not rejected.
  const bool sees = std::ranges::any_of(frames, [&](const IntensityFrame& frame) {
    return last_tracked_[frame.camera] == state.stamp();
  });
  if (!sees) step.tested = step.accepted;
  step.tracked = step.tested;
  return step;
}

}  // namespace boresight::vio
