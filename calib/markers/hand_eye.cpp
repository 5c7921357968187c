#include "calib/markers/hand_eye.h"

#include <algorithm>
#include <cmath>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

/// The angle through which the rig turned between two stamps.
struct PathTurn {
  Stamp from = 0;
  Stamp to = 0;
  double angle = 0;
};

std::vector<PathTurn> turns_of_path(std::span<const StampedPose> path,
                                    std::span<const targets::BoardSymmetry> symmetries) {
  // Long against a pose's noise, and short against a symmetry's quarter turn.
  constexpr Stamp kBaseline = 300'000'000;
  constexpr std::size_t kMostTurns = 150;
  std::vector<PathTurn> turns;
  for (std::size_t i = 0; i < path.size(); i += 1 + path.size() / kMostTurns) {
    const auto later =
        std::ranges::lower_bound(path, path[i].stamp + kBaseline, {}, &StampedPose::stamp);
    if (later == path.end()) break;
    double angle = so3::angle_between(path[i].pose.R, later->pose.R);
    for (const targets::BoardSymmetry& symmetry : symmetries)
      angle =
          std::min(angle, so3::angle_between(path[i].pose.R, symmetry.T_new_old.R * later->pose.R));
    turns.push_back({path[i].stamp, later->stamp, angle});
  }
  return turns;
}

/// The mean difference of the angles; infinite unless the marker covers a third of the turns.
double turn_misfit(std::span<const PathTurn> turns, const PoseLookup& marker, Stamp shift) {
  double sum = 0;
  std::size_t count = 0;
  for (const auto& [from, to, angle] : turns) {
    const std::optional<Pose> first = marker.at(from - shift);
    const std::optional<Pose> second = first ? marker.at(to - shift) : std::nullopt;
    if (!first || !second) continue;
    sum += std::abs(so3::angle_between(first->R, second->R) - angle);
    ++count;
  }
  return count > 2 && 3 * count >= turns.size() ? sum / static_cast<double>(count) : INFINITY;
}

/// R_world_marker Z R_board_body^T = R_world_board for every pair, with Z = R_marker_body. So
/// vec(Z) is the leading right singular vector of the sum of R_board_body (x) R_world_marker.
void solve_hand_eye_rotations(std::span<const PosePair> pairs, HandEye& found) {
  MatX sum = MatX::Zero(9, 9);
  for (const auto& [body, marker] : pairs) {
    for (Eigen::Index i = 0; i < 9; ++i)
      sum.block<3, 3>(3 * (i % 3), 3 * (i / 3)) += body.R(i % 3, i / 3) * marker.R;
  }
  // Squaring 24 times parts singular values that differ by a millionth.
  MatX power = gram(sum);
  for (int i = 0; i < 24; ++i) power = gram(power / power.norm());
  Eigen::Index column = 0;
  power.diagonal().maxCoeff(&column);
  const auto rotation_of = [](const VecX& entries) {
    const Mat3 m(entries.data());
    const bool is_proper = m.col(0).dot(so3::hat(m.col(1)) * m.col(2)) > 0;
    return so3::nearest(is_proper ? m : Mat3(-m));
  };
  const Mat3 R_marker_body = rotation_of(power.col(column));
  found.T_body_marker.R = R_marker_body.transpose();
  found.T_world_board.R = rotation_of(product(sum, R_marker_body.reshaped()));
}

/// Linear in the scale k, k t_body_marker and k t_world_board.
void solve_hand_eye_positions(std::span<const PosePair> pairs, HandEye& found) {
  MatX normal = 1e-9 * MatX::Identity(7, 7);
  VecX right = VecX::Zero(7);
  const Mat3& R = found.T_world_board.R;
  for (const auto& [body, marker] : pairs) {
    MatX rows(3, 7);
    rows << Vec3(R * body.t), Mat3(R * body.R), Mat3::Identity();
    normal += gram(rows);
    right += product(rows.transpose(), marker.t);
  }
  const VecX x = solve_symmetric(normal, right);
  found.scale = x[0];
  found.T_body_marker.t = x.segment<3>(1) / x[0];
  found.T_world_board.t = x.tail<3>() / x[0];
}

HandEye hand_eye_under(const PoseReading& reading, std::span<const PosePair> given) {
  std::vector<PosePair> pairs;
  for (const auto& [body, marker] : given) pairs.push_back({body, reading(marker)});
  HandEye found{reading};
  // The second time without the poses that lost their markers, or are of another image.
  for (int pass = 0; pass < 2 && pairs.size() > 2; ++pass) {
    solve_hand_eye_rotations(pairs, found);
    solve_hand_eye_positions(pairs, found);
    const auto errors_of = [&](const PosePair& pair) {
      const Pose predicted = found.T_world_board * pair.T_board_body * found.T_body_marker;
      return Vec2(so3::angle_between(predicted.R, pair.T_world_marker.R),
                  (predicted.t - pair.T_world_marker.t / found.scale).norm());
    };
    std::vector<double> angles;
    std::vector<double> distances;
    for (const PosePair& pair : pairs) {
      angles.push_back(errors_of(pair)[0]);
      distances.push_back(errors_of(pair)[1]);
    }
    if (!(found.scale > 0) || !found.T_body_marker.t.allFinite()) break;
    found.rotation_error = median(angles);
    found.position_error = median(distances);
    std::erase_if(pairs, [&](const PosePair& pair) {
      return (errors_of(pair).array() >
              3 * Vec2(found.rotation_error, found.position_error).array())
          .any();
    });
  }
  return found;
}

}  // namespace

Stamp find_marker_timeshift(std::span<const StampedPose> path, const PoseLookup& marker,
                            std::span<const targets::BoardSymmetry> symmetries) {
  constexpr Stamp kCoarse = 20'000'000;
  constexpr Stamp kNear = 1'000'000'000;
  constexpr Stamp kMostSteps = 50'000;
  const std::vector<PathTurn> turns = turns_of_path(path, symmetries);
  if (!marker.track().timed || turns.empty()) return 0;
  // Another shift must halve the misfit at zero: stills fit as well all through their pauses.
  const double at_zero = turn_misfit(turns, marker, 0);
  Stamp best = 0;
  double least = at_zero;
  const auto search = [&](Stamp from, Stamp to, Stamp step) {
    for (Stamp shift = from; shift <= to; shift += step) {
      const double misfit = turn_misfit(turns, marker, shift);
      if (misfit < least) std::tie(best, least) = std::pair(shift, misfit);
    }
  };
  search(-kNear, kNear, kCoarse);
  double mean_angle = 0;
  for (const PathTurn& turn : turns) mean_angle += turn.angle / static_cast<double>(turns.size());
  // Unrelated motions differ by about half of their angles. The clocks are then far apart.
  if (least > 0.15 * mean_angle) {
    const Stamp from = path.front().stamp - marker.track().poses.back().stamp;
    const Stamp to = path.back().stamp - marker.track().poses.front().stamp;
    search(from, to, std::max(kCoarse, (to - from) / kMostSteps));
  }
  search(best - kCoarse, best + kCoarse, kCoarse / 10);
  return least < at_zero / 2 ? best : 0;
}

std::vector<const targets::BoardSymmetry*> settle_half_turns(
    std::span<const PosePair> pairs, std::span<const targets::BoardSymmetry> symmetries) {
  constexpr std::size_t kMostCompared = 30;
  std::vector<const targets::BoardSymmetry*> chosen(pairs.size());
  // First against those before it, and then against all.
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const std::size_t settled = pass == 0 ? i : pairs.size();
      const auto misfit = [&](const targets::BoardSymmetry& symmetry) {
        const Mat3 own = symmetry.T_new_old.R * pairs[i].T_board_body.R;
        double sum = 0;
        for (std::size_t j = 0; j < settled; j += 1 + settled / kMostCompared) {
          if (j == i) continue;
          sum +=
              std::abs(so3::angle_between(own, chosen[j]->T_new_old.R * pairs[j].T_board_body.R) -
                       so3::angle_between(pairs[i].T_world_marker.R, pairs[j].T_world_marker.R));
        }
        return sum;
      };
      chosen[i] = &*std::ranges::min_element(symmetries, {}, misfit);
    }
  }
  return chosen;
}

Pose PoseReading::operator()(Pose given) const {
  if (quaternion_shift != 0) {
    const Vec<4> q = so3::to_quaternion(given.R);
    given.R = so3::from_quaternion(quaternion_shift > 0 ? Vec<4>(q[1], q[2], q[3], q[0])
                                                        : Vec<4>(q[3], q[0], q[1], q[2]));
  }
  return is_inverted ? given.inverse() : given;
}

std::optional<HandEye> solve_hand_eye(std::span<const PosePair> pairs) {
  // Three poses determine it, and then fit every reading.
  constexpr std::size_t kFewestPairs = 5;
  if (pairs.size() < kFewestPairs) return std::nullopt;
  std::optional<HandEye> best;
  // The floors are what exact poses leave, so that rounding does not choose among readings.
  const auto misfit = [](const HandEye& fit) {
    return std::max(fit.rotation_error, 1e-6) * std::max(fit.position_error, 1e-6);
  };
  for (const int shift : {0, 1, -1}) {
    for (const bool is_inverted : {false, true}) {
      const HandEye fit = hand_eye_under({is_inverted, shift}, pairs);
      if (!(fit.scale > 0) || !fit.T_body_marker.t.allFinite()) continue;
      if (!best || misfit(fit) < misfit(*best) / 2) best = fit;
    }
  }
  return best;
}

}  // namespace boresight::calib
