#include "calib/markers/odometry_start.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/robots.h"

namespace boresight::calib {
namespace {

/// The motions that both the body's path and the odometry cover, once their clocks are lined up.
struct CommonMotions {
  Stamp shift = 0;
  std::vector<PairedMotion> motions;

  CommonMotions(const PoseTrack& given, std::span<const std::vector<StampedPose>> stretches) {
    // Long against a pose's noise, and short against the drift.
    constexpr Stamp kMotion = 500'000'000;
    const PoseLookup odometry(given);
    const auto longest = std::ranges::max_element(stretches, {}, &std::vector<StampedPose>::size);
    if (longest != stretches.end()) shift = find_marker_timeshift(*longest, odometry, {});
    for (const std::vector<StampedPose>& path : stretches) {
      for (const StampedPose& from : path) {
        const auto to =
            std::ranges::lower_bound(path, from.stamp + kMotion, {}, &StampedPose::stamp);
        if (to == path.end()) break;
        const std::optional<Pose> first = odometry.at(from.stamp - shift);
        const std::optional<Pose> second = odometry.at(to->stamp - shift);
        if (first && second && !is_standstill(as_increment(first->inverse() * *second)))
          motions.push_back({{{from.pose, *first}, {to->pose, *second}}});
      }
    }
  }
};

}  // namespace

std::optional<OdometryModel> start_odometry(std::size_t index, const PoseTrack& given,
                                            std::span<const std::vector<StampedPose>> stretches,
                                            bool has_unit, Findings& findings) {
  const auto [shift, motions] = CommonMotions(given, stretches);
  Vec2 sizes = Vec2::Zero();
  for (const auto& [from, to] : motions) {
    const Vec6 own = as_increment(from.T_board_body.inverse() * to.T_board_body);
    sizes += Vec2(own.head<3>().norm(), own.tail<3>().norm());
  }
  const std::optional<HandEye> first = solve_drifting_hand_eye(motions);
  const double misfit = first ? Vec2(first->rotation_error, first->position_error)
                                    .cwiseQuotient(sizes / static_cast<double>(motions.size()))
                                    .maxCoeff()
                              : INFINITY;
  if (first && misfit < rules::kOdometryDisagrees.fail)
    return OdometryModel(index, given, shift, *first, has_unit);
  findings.push_back(
      {rules::kOdometryDisagrees, Severity::kFail,
       (first
            ? fmt::format(
                  "The odometry misses the rig's own motion by {:.0f} % of it, however it is read.",
                  100 * misfit)
            : fmt::format("The odometry shows {} motions while the cameras follow the rig, and "
                          "they place no base.",
                          motions.size())) +
           " The rest was calibrated without it.",
       "Check that it is of this recording, and that the cameras are fixed to the base. Drive for "
       "a "
       "minute, with many turns to both sides."});
  return std::nullopt;
}

PoseTrack path_by_odometry(const PoseTrack& given, const std::vector<StampedPose>& rough) {
  auto [shift, motions] = CommonMotions(given, {&rough, 1});
  for (auto& [from, to] : motions) {
    const Vec3 direction = (to.T_board_body.t - from.T_board_body.t).normalized();
    to.T_board_body.t =
        from.T_board_body.t + (to.T_world_marker.t - from.T_world_marker.t).norm() * direction;
  }
  const std::optional<HandEye> first = solve_drifting_hand_eye(motions);
  if (!first) return {};
  return Marker{"", first->T_body_marker.inverse(), to_seconds(shift), 1, first->reading}.body_path(
      given);
}

}  // namespace boresight::calib
