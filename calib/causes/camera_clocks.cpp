#include "calib/causes/camera_clocks.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/causes.h"
#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

/// The median distance of a corner from the cubic through its places in the four frames around.
double corner_roughness(std::span<const ViewFit> views, const VecX& times, double period) {
  std::vector<double> misses;
  for (Eigen::Index k = 2; k + 2 < times.size(); ++k) {
    if (times[k + 2] - times[k - 2] > 6 * period || views[k].corners.empty()) continue;
    const Corner& corner = views[k].corners[views[k].corners.size() / 2].corner;
    const std::array around{k - 2, k - 1, k + 1, k + 2};
    Vec2 miss = corner.pixel;
    for (const Eigen::Index i : around) {
      double weight = 1;
      for (const Eigen::Index j : around)
        weight *= i == j ? 1 : (times[k] - times[j]) / (times[i] - times[j]);
      const auto same = std::ranges::find(views[i].corners, corner.id,
                                          [](const CornerFit& fit) { return fit.corner.id; });
      miss -=
          same == views[i].corners.end() ? Vec2::Constant(NAN) : Vec2(weight * same->corner.pixel);
    }
    if (miss.allFinite()) misses.push_back(miss.norm());
  }
  return median(misses);
}

Vec3 centre_of(const CameraState& camera, const Pose& T_cam_board) {
  return T_cam_board * Vec3((camera.model.points.front() + camera.model.points.back()) / 2);
}

/// The median miss of find_lag()'s fit, in metres; infinite with too few pairs.
double lag_misfit(const CameraState& camera, const CameraState& reference, double lag) {
  constexpr std::size_t kFewestPairs = 20;
  constexpr std::size_t kEnoughPairs = 300;
  std::vector<std::pair<Vec3, Vec3>> pairs;
  for (std::size_t i = 0; i < camera.views.size(); i += 1 + camera.views.size() / kEnoughPairs) {
    const ViewFit& view = camera.views[i];
    const Stamp stamp = view.stamp - to_nanoseconds(lag);
    const auto after = std::ranges::upper_bound(reference.views, stamp, {}, &ViewFit::stamp);
    if (!view.motion || after == reference.views.begin() || after == reference.views.end() ||
        !after->motion || !after[-1].motion)
      continue;
    const auto from = [&](const ViewFit& other) {
      return centre_of(reference,
                       other.T_cam_board.plus(other.motion->step(to_seconds(stamp - other.stamp))));
    };
    const double part =
        to_seconds(stamp - after[-1].stamp) / to_seconds(after->stamp - after[-1].stamp);
    pairs.emplace_back(centre_of(camera, view.T_cam_board),
                       (1 - part) * from(after[-1]) + part * from(*after));
  }
  if (pairs.size() < kFewestPairs) return INFINITY;
  Vec6 mean = Vec6::Zero();
  for (const auto& [own, other] : pairs)
    mean += (Vec6() << own, other).finished() / static_cast<double>(pairs.size());
  Mat3 correlation = Mat3::Zero();
  for (const auto& [own, other] : pairs)
    correlation += (own - mean.head<3>()) * (other - mean.tail<3>()).transpose();
  const Mat3 R = so3::nearest(correlation);
  std::vector<double> misses;
  for (const auto& [own, other] : pairs)
    misses.push_back((own - mean.head<3>() - R * (other - mean.tail<3>())).norm());
  return median(misses);
}

}  // namespace

void refit_frame_clock(CameraState& camera, Findings& findings) {
  constexpr double kHarmlessJitter = 2e-4;  // Seconds: about what a time shift is estimated to.
  constexpr double kLeastGain = 0.8;        // Medians of hundreds of frames are good to a tenth.
  std::vector<ViewFit>& views = camera.views;
  if (views.size() < 50) return;
  VecX times(views.size());
  for (Eigen::Index i = 0; i < times.size(); ++i)
    times[i] = to_seconds(views[i].stamp - views[0].stamp);
  const auto median_period = [&](Eigen::Index stride) {
    const VecX periods =
        (times.tail(times.size() - stride) - times.head(times.size() - stride)) / stride;
    return median({periods.begin(), periods.end()});
  };
  const double period = median_period(5);
  VecX ticks = VecX::Zero(times.size());
  std::vector<double> deviations;
  for (Eigen::Index i = 1; i < times.size(); ++i) {
    const double periods = std::max(1.0, std::round((times[i] - times[i - 1]) / period));
    ticks[i] = ticks[i - 1] + periods;
    deviations.push_back(std::abs(times[i] - times[i - 1] - periods * period));
  }
  // From the intervals' median, so that a clock that steps once does not pass for jitter.
  const double jitter = mad_sigma(deviations) / std::sqrt(2.0);
  if (!(jitter > kHarmlessJitter)) return;
  ticks.array() -= ticks.mean();
  const VecX even = (ticks.dot(times) / ticks.squaredNorm() * ticks).array() + times.mean();
  const double rms = (even - times).norm() / std::sqrt(times.size());
  if (rms > 2 * jitter || !(corner_roughness(views, even, period) <
                            kLeastGain * corner_roughness(views, times, period)))
    return;
  for (Eigen::Index i = 0; i < times.size(); ++i) views[i].move_stamp(even[i] - times[i]);
  camera.clock_sigma = rms / std::sqrt(times.size());
  findings.push_back({rules::kFramesRefitted,
                      rules::kFramesRefitted.if_above(1e3 * rms).value_or(Severity::kInfo),
                      fmt::format("{} is stamped {:.2g} ms RMS off an even clock, though its "
                                  "images are evenly spaced, so its clock was refitted.",
                                  camera.name, 1e3 * rms),
                      "Your estimator will see the stamps as they are. Stamp each frame by the "
                      "camera's own clock if you can."});
}

std::optional<double> find_lag(const CameraState& camera, const CameraState& reference) {
  constexpr int kSteps = 40;           // Of 5 ms each way: a few frames, as a driver's queue holds.
  constexpr double kLeastGain = 0.75;  // The lag then makes about as much error as all else does.
  double best = 0;
  const double without = lag_misfit(camera, reference, 0);
  double least = without;
  for (const auto& [step, steps] : {std::pair(5e-3, kSteps), {2e-4, 25}}) {
    const double centre = best;
    for (int i = -steps; i <= steps; ++i) {
      const double misfit = lag_misfit(camera, reference, centre + i * step);
      if (misfit < least) std::tie(least, best) = std::pair(misfit, centre + i * step);
    }
  }
  if (!std::isfinite(without) || least > kLeastGain * without ||
      1e3 * std::abs(best) <= rules::kCameraLag.warn)
    return std::nullopt;
  return best;
}

}  // namespace boresight::calib
