#include "vio/validation/swapped_cameras.h"

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "core/catalogue/causes.h"
#include "features/geometry/triangulation.h"
#include "math/statistics.h"

namespace boresight::vio {
namespace {

using PixelPair = std::pair<Vec2, Vec2>;

/// From some fifty moments, spread over the recording, at which both cameras took a frame.
std::vector<PixelPair> stereo_pixels(const FeatureTracks& first, const FeatureTracks& second) {
  constexpr Stamp kTogether = 2'000'000;
  std::vector<PixelPair> pairs;
  for (std::size_t i = 0; i < first.size(); i += 1 + first.size() / 50) {
    const auto other =
        std::ranges::lower_bound(second, first[i].stamp - kTogether, {}, &FeatureFrame::stamp);
    if (other == second.end() || other->stamp > first[i].stamp + kTogether) continue;
    for_common_features(first[i], *other, [&](const Feature& a, const Feature& b) {
      pairs.emplace_back(a.pixel, b.pixel);
    });
  }
  return pairs;
}

struct StereoAgreement {
  double behind = 0;       ///< The share of the points.
  double epipolar_px = 0;  ///< The median.
};

/// If each pair's first pixel is camera a's, and its second camera b's.
StereoAgreement stereo_agreement(const Rig& rig, std::size_t a, std::size_t b,
                                 std::span<const PixelPair> pairs) {
  const Pose T_a_b = rig.T_a_b(a, b);
  double behind = 0;
  std::vector<double> angles;
  for (const auto& [first, second] : pairs) {
    const std::optional<Vec3> in_a = rig.cameras[a].lens.unproject(first);
    const std::optional<Vec3> in_b = rig.cameras[b].lens.unproject(second);
    if (!in_a || !in_b) continue;
    const features::Ray other{T_a_b.t, T_a_b.R * *in_b};
    behind +=
        features::triangulate_inverse_distance({Vec3::Zero(), *in_a}, {&other, 1}) < 0 ? 1 : 0;
    angles.push_back(std::abs(T_a_b.t.cross(*in_a).normalized().dot(other.direction)));
  }
  return {behind / static_cast<double>(std::max<std::size_t>(1, angles.size())),
          median(angles) * rig.cameras[a].lens.focal_length()};
}

}  // namespace

std::optional<Finding> find_swapped_cameras(const Rig& rig, std::span<const FeatureTracks> tracks) {
  constexpr std::size_t kFewestPairs = 50;
  constexpr double kMost = 0.8;     // Far points and wrong matches fall on either side.
  constexpr double kAlikePx = 0.2;  // A rectified pair fits its epipolar lines either way.
  for (std::size_t b = 1; b < tracks.size(); ++b) {
    for (std::size_t a = 0; a < b; ++a) {
      const std::vector<PixelPair> pairs = stereo_pixels(tracks[a], tracks[b]);
      if (pairs.size() < kFewestPairs) continue;
      const StereoAgreement given = stereo_agreement(rig, a, b, pairs);
      const StereoAgreement exchanged = stereo_agreement(rig, b, a, pairs);
      if (exchanged.behind > 1 - kMost || exchanged.epipolar_px > given.epipolar_px + kAlikePx ||
          given.behind < kMost)
        continue;
      return Finding{rules::kCamerasSwapped, Severity::kFail,
                     fmt::format("{} and {} have changed places: {:.0f} % of the points that both "
                                 "see would lie behind them.",
                                 rig.cameras[a].name, rig.cameras[b].name, 100 * given.behind),
                     "Exchange their cables, their topics or their folders, and run this again."};
    }
  }
  return std::nullopt;
}

}  // namespace boresight::vio
