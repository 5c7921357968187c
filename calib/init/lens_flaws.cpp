#include "calib/init/lens_flaws.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "calib/cameras/shared_blocks.h"
#include "calib/init/model_choice.h"
#include "core/catalogue/calibration.h"
#include "math/linear/dense.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

bool has_tangential_terms(const Lens& lens) {
  return lens.readable_size() < lens.size() || std::ranges::count(lens.parameter_names(), "p1") > 0;
}

bool may_be_decentred(const CameraState& key) {
  return !has_tangential_terms(key.model.lens) && widest_angle(key) >= kWideAngle;
}

void free_decentring(CornerModel& model) {
  model.decentring = {.centre = model.lens.parameters().segment<2>(2),
                      .focal_length = model.lens.focal_length()};
}

/// The RMS error in pixels that decentring explains on held-out views; 0 if that is a tie.
double decentring_px(CameraState key, const Progress& progress) {
  key.model.shape_is_free = false;
  const Candidate without = score_model(key, progress);
  free_decentring(key.model);
  const Candidate with = score_model(key, progress);
  if (!with.lens || !without.lens || ties(without, with)) return 0;
  return std::sqrt(square(without.held_out_rms_px) - square(with.held_out_rms_px));
}

}  // namespace

double widest_angle(const CameraState& camera) {
  double least_cosine = 1;
  for (const ViewFit& view : camera.views) {
    for (const CornerFit& fit : view.corners) {
      const Vec3 point = view.T_cam_board * camera.model.points[fit.corner.id];
      if (fit.inlier) least_cosine = std::min(least_cosine, point.normalized().z());
    }
  }
  return std::acos(least_cosine);
}

bool allow_for_lens_flaws(std::span<CameraState> keys, Choice pupil_shift, Findings& findings,
                          const Progress& progress) {
  std::vector<double> sizes(keys.size());
  parallel_for(keys.size(), [&](std::size_t i) {
    if (may_be_decentred(keys[i])) sizes[i] = decentring_px(keys[i], progress);
  });
  const std::size_t worst = std::ranges::max_element(sizes) - sizes.begin();
  // Views with little tilt are the least able to show the flaws, and the most biased by them. So
  // they are also allowed for if the corners are sharp enough to show the board's own flaws.
  const bool shows_flaws = sizes[worst] > 0 || keys.front().model.offsets;
  // More than the limit would hide that the model does not fit.
  if (!shows_flaws || std::ranges::none_of(keys, may_be_decentred) ||
      rules::kLensMisfit.if_above(sizes[worst] / keys[worst].size.pixel_scale()))
    return false;
  // A pupil that moves in one camera alone would shift it against the others.
  for (CameraState& key : keys) {
    if (!may_be_decentred(key)) continue;
    free_decentring(key.model);
    if (pupil_shift == Choice::kAuto) key.model.pupil_is_free = true;
  }
  findings.push_back(
      {rules::kDecentring, Severity::kInfo,
       sizes[worst] == 0
           ? "A wide lens may be a little decentred, which its model has no term for. The fit, its "
             "error and the sigmas allow for that."
           : fmt::format(
                 "{}'s lens is a little decentred, which makes {:.3f} px RMS of error that {} has "
                 "no term for. The fit, its error and the sigmas allow for that.",
                 keys[worst].name, sizes[worst], keys[worst].model.lens.model()),
       "That is far below a feature tracker's noise, and needs nothing."});
  return true;
}

void drop_decentring(std::span<const CameraState> cameras, Estimate& estimate) {
  // Fits over other parts of the image put the principal point and the rotation about this share of
  // the step apart. They agree on the translation.
  constexpr double kAmbiguity = 0.5;
  Posterior& posterior = estimate.posterior;
  Rig& rig = estimate.fit.calibration.rig;
  std::vector<std::string> dropped;
  std::vector<double> terms;
  std::vector<double> sizes;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (!cameras[i].model.decentring) continue;
    const Vec2& own = cameras[i].model.decentring->terms;
    std::ranges::move(decentring_names(i), std::back_inserter(dropped));
    terms.insert(terms.end(), {own.x(), own.y()});
    sizes.insert(sizes.end(), 2, kAmbiguity * own.norm());
  }
  if (dropped.empty()) return;
  const Covariance all = posterior.covariance;
  const MatX pick = all.selector(dropped);
  const MatX regression =
      solve_symmetric(all.block(dropped), product(pick, all.matrix)).transpose();
  MatX follows = MatX::Zero(regression.rows(), regression.cols());
  MatX ambiguous = follows;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const MatX centre =
        all.selector(parameter_names::lens(i, rig.cameras[i].lens)).middleRows(2, 2);
    const MatX pose = all.selector(parameter_names::pose(i)).topRows(5);
    follows += product(gram(centre) + gram(pose), regression);
    ambiguous += product(gram(centre) + gram(pose.topRows(3)), regression);
  }
  const auto as_vector = [](std::vector<double>& values) {
    return Eigen::Map<VecX>(values.data(), std::ssize(values));
  };
  rig = Calibration{rig, all}.stepped(-product(follows, as_vector(terms)));

  std::erase_if(posterior.covariance.names,
                [&](const std::string& name) { return std::ranges::count(dropped, name) > 0; });
  const MatX keep = all.selector(posterior.covariance.names);
  const MatX map = keep - product(keep, product(follows, pick));
  const MatX mapped = product(product(map, all.matrix), map.transpose());
  posterior.covariance.matrix = 0.5 * (mapped + mapped.transpose());
  posterior.to_named = product(map, posterior.to_named);
  MatX unseen(map.rows(), posterior.unseen_errors.cols() + follows.cols());
  unseen << product(map, posterior.unseen_errors),
      product(keep, ambiguous) * as_vector(sizes).asDiagonal();
  posterior.unseen_errors = unseen;
}

}  // namespace boresight::calib
