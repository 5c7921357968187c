#include "vio/loops/loop_closure.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/parallel/loops.h"
#include "math/statistics.h"
#include "vio/loops/pose_graph.h"
#include "vio/shared/estimators.h"
#include "vio/shared/integrity.h"
#include "vio/shared/metrics.h"

namespace boresight::vio {

namespace {

constexpr struct LoopOptions {
  double min_path = 3;  ///< Metres. Over less, the drift is below the error of PnP.
  int candidates = 4;   ///< The most similar earlier places, which are verified.
  /// Within which a second loop must agree: four places.
  double confirmation_seconds = 2.1;
  double max_tilt_deg = 4;  ///< Gravity keeps the tilt from drifting. Twice this after a loss.
  double max_drift = 0.1;   ///< In metres, and as a share of the path: ten times a sound VIO's.
  double max_disagreement_deg = 3;  ///< Between two loops, well above the error of PnP.
} kLoops;

/// A trajectory with what lies between any two of its poses.
struct Route {
  explicit Route(const Odometry& odometry)
      : poses(odometry.trajectory.poses), losses(integrity_of(odometry).unaided), along{0} {
    for (std::size_t i = 1; i < poses.size(); ++i)
      along.push_back(along.back() + (poses[i].pose.t - poses[i - 1].pose.t).norm());
  }

  bool lost_between(std::size_t earlier, std::size_t later) const {
    return std::ranges::any_of(losses, [&](const TimeSpan& loss) {
      return loss.to + kRecovery > poses[earlier].stamp && loss.from < poses[later].stamp;
    });
  }

  /// An estimator takes this long to find its speed again.
  static constexpr Stamp kRecovery = 1'500'000'000;

  const std::vector<StampedPose>& poses;
  std::vector<TimeSpan> losses;
  std::vector<double> along;
};

/// A place that was seen from one of the trajectory's poses.
struct Visit {
  std::optional<std::size_t> pose;
  std::vector<MapPoint> points;
};

bool shares_a_track(const Place& a, const Place& b) {
  return std::ranges::any_of(a.keypoints, [&](const Keypoint& keypoint) {
    return keypoint.track && std::ranges::count(b.keypoints, keypoint.track, &Keypoint::track) > 0;
  });
}

/// Two places that look the same are not the same if no drift could have parted them so far.
bool is_plausible(const Loop& loop, const Pose& odometry, bool has_imu) {
  const double tilt = (loop.T_world_body.R.row(2) - odometry.R.row(2)).norm();
  if (has_imu && tilt > to_radians(kLoops.max_tilt_deg * (loop.after_loss ? 2 : 1))) return false;
  return loop.after_loss || (loop.gap < kLoops.max_drift * (1 + loop.path) &&
                             loop.angle < to_radians(std::min(45.0, 5 + loop.path)));
}

std::vector<Loop> loops_ending_at(std::size_t later, std::span<const Place> places,
                                  std::span<const Visit> visits, const PlaceIndex& index,
                                  const Route& route, const Rig& rig) {
  const std::size_t end = *visits[later].pose;
  std::vector<double> similarity = index.similarity_to(later);
  std::vector<Loop> loops;
  for (int tries = 0; tries < kLoops.candidates;) {
    const auto best = std::max_element(similarity.begin(),
                                       similarity.begin() + static_cast<std::ptrdiff_t>(later) + 1);
    const auto earlier = static_cast<std::size_t>(best - similarity.begin());
    if (std::exchange(*best, 0) == 0) break;
    if (visits[earlier].points.empty()) continue;
    const std::size_t start = *visits[earlier].pose;
    const double path = route.along[end] - route.along[start];
    const bool after_loss = route.lost_between(start, end);
    if ((path < kLoops.min_path && !after_loss) || shares_a_track(places[earlier], places[later]))
      continue;
    ++tries;
    const std::optional<Relocalisation> found =
        relocalise(visits[earlier].points, places[later], rig.cameras.front());
    if (!found) continue;
    const Pose& odometry = route.poses[end].pose;
    const Vec6 error = found->T_world_body.minus(odometry);
    const double gap = error.tail<3>().norm();
    const Loop loop{*found, start, end, gap, error.head<3>().norm(), path, after_loss};
    if (is_plausible(loop, odometry, rig.has_imu())) loops.push_back(loop);
  }
  return loops;
}

/// Whether another frame close by calls for the same correction.
bool is_temporally_consistent(const Loop& loop, std::span<const Loop> all, const Route& route) {
  const auto apart = [&](std::size_t a, std::size_t b) {
    return std::abs(to_seconds(route.poses[a].stamp - route.poses[b].stamp));
  };
  return std::ranges::any_of(all, [&](const Loop& other) {
    if (other.later == loop.later || apart(other.later, loop.later) > kLoops.confirmation_seconds ||
        apart(other.earlier, loop.earlier) > 3 * kLoops.confirmation_seconds)
      return false;
    const Pose carried =
        other.T_world_body * route.poses[other.later].pose.inverse() * route.poses[loop.later].pose;
    const Vec6 error = carried.minus(loop.T_world_body);
    return error.head<3>().norm() < to_radians(kLoops.max_disagreement_deg) &&
           error.tail<3>().norm() < kLoops.max_drift * (1 + std::abs(route.along[other.later] -
                                                                     route.along[loop.later]));
  });
}

/// Odometry's errors are taken as a random walk along the path, as large as the loops' gaps say.
std::vector<PoseEdge> odometry_edges(const Route& route, std::span<const Loop> loops) {
  std::vector<double> shifts;
  std::vector<double> angles;
  for (const Loop& loop : loops) {
    if (loop.after_loss) continue;
    shifts.push_back(loop.gap / std::sqrt(3 * loop.path));
    angles.push_back(loop.angle / std::sqrt(3 * loop.path));
  }
  const double shift_walk = shifts.empty() ? 0.005 : std::max(median(shifts), 5e-4);
  const double angle_walk = angles.empty() ? 0.001 : std::max(median(angles), 1e-4);
  std::vector<PoseEdge> edges;
  for (std::size_t i = 1; i < route.poses.size(); ++i) {
    const double step = route.along[i] - route.along[i - 1];
    const double root =
        std::sqrt(step + 0.1 * to_seconds(route.poses[i].stamp - route.poses[i - 1].stamp));
    double shift = shift_walk * root;
    double angle = angle_walk * root;
    if (route.lost_between(i - 1, i)) {
      // The jump with which an estimator recovers takes up most of the correction.
      shift += 0.1 * root + step;
      angle += 0.02 * root + so3::angle_between(route.poses[i].pose.R, route.poses[i - 1].pose.R);
    }
    Vec6 weights;
    weights << Vec3::Constant(1 / angle), Vec3::Constant(1 / shift);
    edges.push_back(
        {i - 1, i, route.poses[i - 1].pose.inverse() * route.poses[i].pose, weights.asDiagonal()});
  }
  return edges;
}

PoseEdge loop_edge(const Loop& loop, const Route& route, bool keep_tilt) {
  const Pose& earlier = route.poses[loop.earlier].pose;
  MatX covariance = solve_symmetric(loop.information, Mat6::Identity());
  // Each pose has a tilt error of its own, which a graph that keeps the tilt cannot mend.
  if (keep_tilt) covariance.diagonal().head<2>().array() += square(to_radians(0.5));
  return {loop.earlier, loop.later, earlier.inverse() * loop.T_world_body,
          whiten(covariance, product_jacobian_second(earlier)), true};
}

/// Loops give all of one camera's path the scale of its first lap, when the IMU had said least.
/// This is the factor to the scale that the whole recording supports.
double inertial_scale(const PoseTrack& closed, const Odometry& whole) {
  const std::optional<TrajectoryErrors> fit =
      compare_trajectories(closed, whole.trajectory, Alignment::kSimilarity);
  // Where the two differ in shape, their sizes cannot be compared.
  return !whole.divergence && fit && fit->position_rmse < 0.005 * fit->distance ? fit->scale : 1;
}

}  // namespace

std::optional<LoopClosure::Drift> LoopClosure::drift() const {
  std::vector<double> gaps;
  std::vector<double> paths;
  std::vector<double> shares;
  for (const Loop& loop : loops) {
    if (loop.after_loss) continue;
    gaps.push_back(loop.gap);
    paths.push_back(loop.path);
    shares.push_back(loop.gap / loop.path);
  }
  if (gaps.empty()) return std::nullopt;
  return Drift{median(gaps), median(paths), median(shares)};
}

LoopClosure LoopCloser::close(const Odometry& odometry, const Progress& progress) {
  progress.update("Closing loops", 0);
  const Route route(odometry);
  std::vector<Visit> visits(places_.size());
  parallel_for(places_.size(), [&](std::size_t i) {
    progress.throw_if_cancelled();
    visits[i].pose = pose_at(odometry.trajectory,
                             features::imu_time(input_.rig.cameras.front(), places_[i].stamp));
    // Points from around a loss rest on poses that are not to be trusted.
    if (visits[i].pose && !route.lost_between(*visits[i].pose, *visits[i].pose))
      visits[i].points = map_place(places_[i], input_, odometry.trajectory);
  });
  std::vector<std::vector<Loop>> ending(places_.size());
  parallel_for(places_.size(), [&](std::size_t i) {
    progress.throw_if_cancelled();
    if (visits[i].pose) ending[i] = loops_ending_at(i, places_, visits, index_, route, input_.rig);
  });
  std::vector<Loop> found;
  for (const std::vector<Loop>& loops : ending)
    found.insert(found.end(), loops.begin(), loops.end());

  LoopClosure result{{}, {odometry.trajectory.poses}};
  for (const Loop& loop : found) {
    if (is_temporally_consistent(loop, found, route)) result.loops.push_back(loop);
  }
  if (result.loops.empty()) return result;
  for (const TimeSpan& loss : route.losses) {
    const auto across = std::ranges::find_if(result.loops, [&](const Loop& loop) {
      return route.poses[loop.earlier].stamp <= loss.from &&
             route.poses[loop.later].stamp > loss.from + (loss.to - loss.from) / 2;
    });
    if (across != result.loops.end()) result.relocalisations.push_back(*across);
  }
  std::vector<PoseEdge> edges = odometry_edges(route, result.loops);
  for (const Loop& loop : result.loops)
    edges.push_back(loop_edge(loop, route, input_.rig.has_imu()));
  std::vector<Pose> poses;
  for (const StampedPose& at : route.poses) poses.push_back(at.pose);
  poses = solve_pose_graph(std::move(poses), edges, input_.rig.has_imu());
  for (std::size_t i = 0; i < poses.size(); ++i) result.trajectory.poses[i].pose = poses[i];
  if (input_.rig.cameras.size() > 1) return result;

  if (!batch_) batch_ = run_batch(input_, {}, progress);
  result.scale = inertial_scale(result.trajectory, *batch_);
  for (StampedPose& at : result.trajectory.poses) at.pose.t *= result.scale;
  return result;
}

}  // namespace boresight::vio
