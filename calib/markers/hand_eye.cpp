#include "calib/markers/hand_eye.h"

#include <algorithm>
#include <cmath>

#include "calib/markers/motion_alignment.h"
#include "math/lie/so3.h"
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

/// Three poses determine it, and then fit every reading.
constexpr std::size_t kFewestPairs = 5;

/// The errors of a prediction: an angle, and a distance in the board's unit.
Vec2 errors_between(const Pose& predicted, const Pose& measured, double scale) {
  return {so3::angle_between(predicted.R, measured.R), (predicted.t - measured.t / scale).norm()};
}

/// Fits twice, the second time without the items that are far off, such as the poses that lost
/// their markers or are of another image.
template <class Item>
std::optional<HandEye> fit_trimmed(std::vector<Item> items, const auto& fit,
                                   const auto& errors_of) {
  std::optional<HandEye> found;
  for (int pass = 0; pass < 2 && items.size() > 2; ++pass) {
    HandEye own = fit(items);
    if (!(own.scale > 0) || !own.T_body_marker.t.allFinite()) break;
    std::vector<double> angles;
    std::vector<double> distances;
    for (const Item& item : items) {
      const Vec2 errors = errors_of(own, item);
      angles.push_back(errors[0]);
      distances.push_back(errors[1]);
    }
    own.rotation_error = median(angles);
    own.position_error = median(distances);
    const Vec2 limits = 3 * Vec2(own.rotation_error, own.position_error);
    std::erase_if(items, [&](const Item& item) {
      return (errors_of(own, item).array() > limits.array()).any();
    });
    found = own;
  }
  return found;
}

RelativeMotion motion_between(const PosePair& from, const PosePair& to) {
  return {from.T_board_body.inverse() * to.T_board_body,
          from.T_world_marker.inverse() * to.T_world_marker};
}

HandEye fit_to_pairs(std::span<const PosePair> pairs, bool has_free_scale) {
  constexpr std::size_t kMostStarts = 100;
  // Long motions say most. Several lengths are taken, lest one be the period of the motion.
  std::vector<RelativeMotion> motions;
  const std::size_t count = pairs.size();
  for (const std::size_t reach : {1 + count / 31, 1 + count / 7, 1 + count * 2 / 5}) {
    for (std::size_t i = 0; i < count; i += 1 + count / kMostStarts)
      motions.push_back(motion_between(pairs[i], pairs[(i + reach) % count]));
  }
  const auto [T_body_marker, scale] = align_motions(motions, has_free_scale);
  HandEye found{.T_body_marker = T_body_marker, .scale = scale};
  Mat3 rotations = Mat3::Zero();
  for (const auto& [body, marker] : pairs)
    rotations += marker.R * (body * T_body_marker).R.transpose();
  found.T_world_board.R = so3::nearest(rotations);
  for (const auto& [body, marker] : pairs)
    found.T_world_board.t += (marker.t / scale - found.T_world_board.R * (body * T_body_marker.t)) /
                             static_cast<double>(count);
  return found;
}

/// `solve` takes a reading. Another than the given one must halve the misfit.
std::optional<HandEye> under_best_reading(const auto& solve) {
  // The floors are what exact poses leave, so that rounding does not choose among readings.
  const auto misfit = [](const HandEye& fit) {
    return std::max(fit.rotation_error, 1e-6) * std::max(fit.position_error, 1e-6);
  };
  std::optional<HandEye> best;
  for (const int shift : {0, 1, -1}) {
    for (const bool is_inverted : {false, true}) {
      const PoseReading reading{is_inverted, shift};
      std::optional<HandEye> fit = solve(reading);
      if (!fit || (best && !(misfit(*fit) < misfit(*best) / 2))) continue;
      fit->reading = reading;
      best = fit;
    }
  }
  return best;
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

std::optional<HandEye> solve_hand_eye_as_given(std::span<const PosePair> pairs,
                                               bool has_free_scale) {
  if (pairs.size() < kFewestPairs) return std::nullopt;
  return fit_trimmed<PosePair>(
      {pairs.begin(), pairs.end()},
      [&](std::span<const PosePair> kept) { return fit_to_pairs(kept, has_free_scale); },
      [](const HandEye& fit, const PosePair& pair) {
        return errors_between(fit.T_world_board * pair.T_board_body * fit.T_body_marker,
                              pair.T_world_marker, fit.scale);
      });
}

std::optional<HandEye> solve_hand_eye(std::span<const PosePair> pairs) {
  return under_best_reading([&](const PoseReading& reading) {
    std::vector<PosePair> read;
    for (const auto& [body, marker] : pairs) read.push_back({body, reading(marker)});
    return solve_hand_eye_as_given(read, true);
  });
}

std::optional<HandEye> solve_drifting_hand_eye(std::span<const PairedMotion> motions) {
  if (motions.size() < kFewestPairs) return std::nullopt;
  const auto fit = [](std::span<const RelativeMotion> kept) {
    const auto [T_body_marker, scale] = align_motions(kept, true);
    return HandEye{.T_body_marker = T_body_marker, .scale = scale};
  };
  const auto errors_of = [](const HandEye& own, const RelativeMotion& motion) {
    return errors_between(own.T_body_marker.inverse() * motion.body * own.T_body_marker,
                          motion.marker, own.scale);
  };
  return under_best_reading([&](const PoseReading& reading) {
    std::vector<RelativeMotion> read;
    for (const auto& [from, to] : motions)
      read.push_back(motion_between({from.T_board_body, reading(from.T_world_marker)},
                                    {to.T_board_body, reading(to.T_world_marker)}));
    return fit_trimmed(std::move(read), fit, errors_of);
  });
}

double units_per_metre(double scale) {
  constexpr std::array kUnits{1.0, 100.0, 1000.0};
  double nearest = 1;
  for (const double unit : kUnits) {
    if (std::abs(std::log(scale / unit)) < std::abs(std::log(scale / nearest))) nearest = unit;
  }
  return nearest;
}

}  // namespace boresight::calib
