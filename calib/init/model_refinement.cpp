#include "calib/init/model_refinement.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "calib/cameras/board_pose.h"
#include "calib/cameras/board_shape.h"
#include "calib/cameras/bundle_adjustment.h"
#include "calib/cameras/free_corners.h"
#include "calib/cameras/shared_blocks.h"
#include "calib/init/lens_flaws.h"
#include "calib/init/view_selection.h"
#include "core/catalogue/calibration.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// Of all cameras together. They place a corner to a tenth of one view's noise.
constexpr std::size_t kRefinementViews = 140;

/// Brings the cameras to their minimum, and returns their lenses' covariance.
Covariance refit(std::span<CameraState> keys, const Progress& progress) {
  Bundle bundle = unlinked_bundle(keys);
  const Posterior posterior =
      adjust(bundle, {.max_iterations = 30, .cost_tolerance = 1e-4, .with_covariance = true},
             progress)
          .posterior;
  return posterior.covariance.names.empty()
             ? Covariance()
             : posterior.named(resampled_covariance(posterior.by_time));
}

void free_shape(std::span<CameraState> keys, const targets::BoardSet& boards) {
  if (keys.front().model.modes) return;
  const std::shared_ptr<const MatX> modes = board_modes(boards);
  for (CameraState& key : keys) {
    key.model.modes = modes;
    key.model.shape = VecX::Zero(modes->cols());
    key.model.shape_is_free = true;
  }
}

Covariance free_corners_anew(std::span<CameraState> keys, const Progress& progress) {
  const CornerModel& first = keys.front().model;
  const Eigen::Index smooth = first.shape.size() - first.patterns;
  const auto modes = std::make_shared<const MatX>(first.modes->leftCols(smooth));
  for (CameraState& key : keys) {
    key.model.modes = modes;
    key.model.shape.conservativeResize(smooth);
    key.model.offsets.reset();
  }
  refit(keys, progress);
  free_corners(keys);
  return refit(keys, progress);
}

double aspect_error(const Lens& lens) {
  return lens.parameters()[0] / lens.parameters()[1] - 1;
}

/// A stretched board passes for oblong pixels, unless the camera rolls or tilts against it. Holds
/// fx to fy where the views say less of their ratio than that prior, and do not speak against it.
bool prefer_square_pixels(std::span<CameraState> keys, const Covariance& covariance,
                          Findings& findings) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    CornerModel& model = keys[i].model;
    const MatX lens = covariance.block(parameter_names::lens(i, model.lens));
    const Vec2 by_focal = Vec2(1, -1).cwiseQuotient(model.lens.parameters().head<2>());
    const double sigma = std::sqrt(by_focal.dot(lens.topLeftCorner<2, 2>() * by_focal));
    model.square_pixels = sigma > kAspectSigma && std::abs(aspect_error(model.lens)) < 3 * sigma;
    if (model.square_pixels) names.push_back(keys[i].name);
  }
  if (names.empty()) return false;
  findings.push_back(
      {rules::kSquarePixels, Severity::kInfo,
       fmt::format("The views cannot tell oblong pixels from a stretched print, so the pixels of "
                   "{} were taken as square.",
                   fmt::join(names, ", ")),
       "That is right unless the images were resized unevenly. To measure it, record views with "
       "the board turned by 90 degrees too."});
  return true;
}

/// The most pixels by which a change of the parameters moves the middle of an edge of the image.
/// Infinite if one has no ray.
double move_at_rim(const Lens& lens, const ImageSize& size, const VecX& change) {
  const Vec2 centre = size.centre();
  double most = 0;
  for (const Vec2& side : {Vec2(1, 0), Vec2(-1, 0), Vec2(0, 1), Vec2(0, -1)}) {
    const std::optional<Vec3> ray = lens.unproject(centre + centre.cwiseProduct(side));
    MatX d_parameters;
    if (!ray || !lens.project(*ray, nullptr, &d_parameters)) return INFINITY;
    most = std::max(most, d_parameters.lazyProduct(change).norm());
  }
  return most;
}

/// From the highest radial term down, holds each that is within chance of zero and whose sigma
/// would swing the rim of the image. k1 is always estimated.
bool hold_unneeded_terms(CameraState& key, MatX covariance, Findings& findings) {
  constexpr double kChance = 3;      // Sigmas.
  constexpr double kHarmlessPx = 1;  // A tracker's error.
  const std::vector<int> terms = radial_terms(key.model.lens);
  VecX values = key.model.lens.parameters();
  std::vector<std::string_view> held;
  for (std::size_t order = terms.size(); order > 1; --order) {
    const int term = terms[order - 1];
    const double sigma = std::sqrt(covariance(term, term));
    // One sigma of this term, with the others following it.
    const VecX swing = covariance.col(term) / sigma;
    if (!(std::abs(values[term]) < kChance * sigma) ||
        move_at_rim(key.model.lens, key.size, swing) < kHarmlessPx * key.size.pixel_scale())
      break;
    const VecX without = values - values[term] / sigma * swing;
    // A polynomial that is cut short may fold over where the whole one does not.
    if (std::isfinite(move_at_rim(key.model.lens, key.size, swing)) &&
        !std::isfinite(move_at_rim(key.model.lens.with_parameters(without), key.size, swing)))
      break;
    values = without;
    covariance -= swing.lazyProduct(swing.transpose());
    held.insert(held.begin(), key.model.lens.parameter_names()[term]);
  }
  if (held.empty()) return false;
  key.model.held_terms = static_cast<int>(held.size());
  for (const int term : std::span(terms).last(held.size())) values[term] = 0;
  key.model.lens = key.model.lens.with_parameters(values);
  findings.push_back(
      {rules::kLensTermsHeld, Severity::kInfo,
       fmt::format("The views do not determine {}'s {}, so zero was kept, and the lens stays "
                   "smooth where the board was not.",
                   key.name, fmt::join(held, ", ")),
       "To measure more of the lens, bring the board to the edges of the image."});
  return true;
}

}  // namespace

void refine_models(std::span<CameraState> cameras, const targets::BoardSet& boards,
                   const ModelChoices& choices, Findings& findings, const Progress& progress) {
  std::vector<CameraState> keys(cameras.size());
  parallel_for(keys.size(), [&](std::size_t i) {
    keys[i] = with_key_views(cameras[i], std::max<std::size_t>(20, kRefinementViews / keys.size()));
  });
  Covariance covariance = refit(keys, progress);
  bool changed = false;
  if (choices.board_shape != BoardShapeChoice::kPerfect) {
    std::vector<CameraState> shaped = keys;
    free_shape(shaped, boards);
    Covariance own = keys.front().model.modes ? covariance : refit(shaped, progress);
    if (free_corners(shaped)) {
      changed = true;
      own = refit(shaped, progress);
    }
    // On a perfect board, pixels that come out square need no other explanation.
    const auto is_open = [](const CameraState& key) {
      return key.model.modes || std::abs(aspect_error(key.model.lens)) > 2 * kAspectSigma;
    };
    if ((changed || std::ranges::any_of(keys, is_open)) &&
        prefer_square_pixels(shaped, own, findings)) {
      changed = true;
      own = refit(shaped, progress);
    }
    if (changed) std::tie(keys, covariance) = std::pair(std::move(shaped), std::move(own));
  }
  if (allow_for_lens_flaws(keys, choices.pupil_shift, findings, progress)) {
    changed = true;
    covariance = refit(keys, progress);
    // The corners took up some of the flaws.
    if (keys.front().model.offsets) covariance = free_corners_anew(keys, progress);
  }
  bool holds = false;
  for (std::size_t i = 0; i < keys.size(); ++i)
    holds |= hold_unneeded_terms(
        keys[i], covariance.block(parameter_names::lens(i, keys[i].model.lens)), findings);
  if (holds) refit(keys, progress);
  if (!changed && !holds) return;
  parallel_for(keys.size(), [&](std::size_t i) {
    CameraState& camera = cameras[i];
    camera.model = keys[i].model;
    parallel_for_each(camera.views, [&](ViewFit& view) { refine_pose(camera.model, view, 2); });
    reject_outliers(camera);
  });
}

std::optional<double> apparent_gap(const CornerModel& model, const targets::BoardSet& boards,
                                   std::size_t index) {
  const targets::Board& board = boards[index];
  const std::optional<double> gap = targets::field_value(board, targets::Role::kGap);
  if (!gap || !model.modes) return std::nullopt;
  // The corners lie at scale (p + change dp/dgap), with a scale and an origin for each axis, as a
  // print's stretch is no gap.
  const std::vector<Vec3> wider =
      targets::board_points(targets::with_fields(board, {{targets::Role::kGap, *gap + 1}}));
  const Eigen::Index first = boards.first_corner(index);
  const VecX moves = model.displacements().tail(3 * (std::ssize(model.points) - first));
  double change = 0;
  for (const int axis : {0, 1}) {
    MatX rows(wider.size(), 4);
    for (Eigen::Index id = 0; id < rows.rows(); ++id) {
      const double drawn = model.points[first + id][axis];
      rows.row(id) << 1, drawn, wider[id][axis] - drawn, drawn + moves[3 * id + axis];
    }
    const MatX normal = gram(rows);
    const MatX fit = solve_symmetric(normal.topLeftCorner(3, 3), normal.topRightCorner(3, 1));
    change += fit(2, 0) / fit(1, 0) / 2;
  }
  return *gap + change;
}

}  // namespace boresight::calib
