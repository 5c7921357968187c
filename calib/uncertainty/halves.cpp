#include "calib/uncertainty/halves.h"

#include "math/linear/dense.h"

namespace boresight::calib {

std::vector<HalvesDifference> compare_halves(const Rig& rig, const Posterior& posterior) {
  if (posterior.by_time.blocks.size() < 4) return {};
  // Where a lens's terms trade against each other, a whole step leaves the curved valley of its
  // cost. So a small part of it is taken, and the change is scaled up again.
  constexpr double kPart = 1e-3;
  const Calibration whole{rig, posterior.covariance};
  std::vector<Calibration> formal;
  std::vector<Calibration> resampled;
  for (const TimeBlocks& half : posterior.by_time.halves()) {
    const Rig own = whole.stepped(product(posterior.to_named, kPart * half.step()));
    formal.push_back({own, posterior.named(half.formal_covariance())});
    resampled.push_back({own, posterior.named(resampled_covariance(half))});
  }
  const std::vector<ParameterChange> by_chance = parameter_changes(formal[0], formal[1]);
  std::vector<HalvesDifference> differences;
  for (ParameterChange& change : parameter_changes(resampled[0], resampled[1])) {
    change.change /= kPart;
    differences.push_back({change, by_chance[differences.size()].joint_sigma()});
  }
  return differences;
}

}  // namespace boresight::calib
