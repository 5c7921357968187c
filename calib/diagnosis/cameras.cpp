#include "calib/diagnosis/cameras.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "calib/cameras/residual_maps.h"
#include "core/catalogue/calibration.h"
#include "core/setting.h"
#include "math/statistics.h"
#include "models/lens_maps.h"

namespace boresight::calib {
namespace {

void judge_fit(const Camera& camera, const CameraFit& fit, Findings& findings) {
  if (const auto severity = rules::kHighError.if_above(fit.rms_px / camera.size.pixel_scale())) {
    findings.push_back({rules::kHighError, *severity,
                        fmt::format("{}'s corners miss by {:.2f} px RMS.", camera.name, fit.rms_px),
                        "Check the target file, the board's flatness, focus and motion blur, and "
                        "try another lens model."});
  }
  // A sharp camera's noise is so low that a corner can be an outlier and still be good.
  const double far_px = rules::kHighError.warn * camera.size.pixel_scale();
  double far = 0;
  for (const ViewFit& view : fit.views) {
    for (std::size_t k = 0; k < view.corners.size(); ++k)
      far += !view.corners[k].inlier && !(view.errors[k].norm() <= far_px) ? 1 : 0;
  }
  const double lost = far / static_cast<double>(fit.outliers + fit.corners);
  if (const auto severity = rules::kManyOutliers.if_above(lost)) {
    findings.push_back(
        {rules::kManyOutliers, *severity,
         fmt::format(
             "{:.0f} % of {}'s corners miss by over {:.1f} px, and were removed as outliers.",
             100 * lost, camera.name, far_px),
         "Check that the board is flat and still, and that the lens model suits the lens."});
  }
  std::vector<double> blurs;
  for (const ViewFit& view : fit.views) {
    std::vector<double> own;
    for (const CornerFit& corner : view.corners) own.push_back(corner.corner.blur_px);
    blurs.push_back(median(own));
  }
  const double blur = quantile(blurs, 0.75);
  if (const auto severity = rules::kBlur.if_above(blur / camera.size.pixel_scale())) {
    findings.push_back(
        {rules::kBlur, *severity,
         fmt::format("A quarter of {}'s views are blurred by {:.1f} px (sigma) or more.",
                     camera.name, blur),
         "Focus on the board, add light and shorten the exposure, or move more slowly."});
  }
}

void judge_model(const Camera& camera, const CameraFit& fit, Findings& findings) {
  const double misfit = lens_misfit_px(camera.size, fit.views);
  const auto severity = rules::kLensMisfit.if_above(misfit);
  if (!severity) return;
  const double structure = misfit * camera.size.pixel_scale();
  findings.push_back(
      {rules::kLensMisfit, *severity,
       fmt::format("{:.2f} px of {}'s error is a fixed pattern over the image, so {} does not fit "
                   "the lens.",
                   structure, camera.name, camera.lens.model()),
       fit.candidates.empty()
           ? "Calibrate without " + setting("models") + " or " + setting("cams") +
                 ", so that the model is chosen from the data."
           : "Try " + setting("models") +
                 " spline-equi, and look for a window or cover that bends the light."});
}

void judge_coverage(const Camera& camera, const CameraFit& fit, Source source, Findings& findings) {
  const char* const what = source == Source::kBoard ? "the board" : "texture";
  if (fit.covered.size() < 3) return;
  // Within the largest ellipse only, since a fisheye's corners are dark.
  const ImageGrid grid(camera.size, 40);
  double cells = 0;
  double missed = 0;
  double folded = 0;
  double widest = 0;
  Vec2 towards = Vec2::Zero();
  for (int cell = 0; cell < grid.rows * grid.columns; ++cell) {
    const Vec2 pixel = grid.centre(cell / grid.columns, cell % grid.columns);
    if (ellipse_radius(camera.size, pixel) > 1) continue;
    ++cells;
    const std::optional<Vec3> ray = camera.lens.unproject(pixel);
    if (!ray) ++folded;
    if (ray) widest = std::max(widest, std::acos(ray->z()));
    if (!ray || is_within(fit.covered, pixel)) continue;
    ++missed;
    towards += (pixel - camera.size.centre()).normalized();
  }
  // Past 80 degrees, where the model ends is the edge of the image circle and not a fold.
  const bool folds = widest < to_radians(80) && folded > rules::kLensFolds.warn * cells;
  const double share = 1 - (missed + (folds ? folded : 0)) / (folds ? cells : cells - folded);
  if (const auto severity = rules::kPoorCoverage.if_below(share)) {
    const char* side = std::abs(towards.x()) > std::abs(towards.y())
                           ? (towards.x() < 0 ? "left" : "right")
                           : (towards.y() < 0 ? "top" : "bottom");
    findings.push_back(
        {rules::kPoorCoverage, *severity,
         fmt::format("{} covered {:.0f} % of {}'s field of view. Elsewhere the lens "
                     "is extrapolated.",
                     source == Source::kBoard ? "The board" : "Features", 100 * share, camera.name),
         towards.norm() > 0.35 * missed
             ? fmt::format("Bring {} to the {} of the image too.", what, side)
             : fmt::format("Bring {} to all edges and corners of the image.", what)});
  }
  if (folds) {
    findings.push_back(
        {rules::kLensFolds, Severity::kWarn,
         fmt::format("{}'s lens model folds over {:.0f} degrees from its axis, so {:.0f} % of its "
                     "field of view has no ray.",
                     camera.name, to_degrees(widest), 100 * folded / cells),
         fmt::format("Bring {} to the image's edges, or choose a model with fewer coefficients.",
                     what)});
  }
}

void judge_tilt(const Camera& camera, const CameraFit& fit, Findings& findings) {
  const double tilt = to_degrees(fit.tilt);
  if (const auto severity = rules::kLittleTilt.if_below(tilt)) {
    findings.push_back(
        {rules::kLittleTilt, *severity,
         fmt::format("The board's tilt to {} varies by only {:.1f} degrees, which leaves the focal "
                     "length undetermined: a longer lens further away looks the same.",
                     camera.name, tilt),
         "Tilt the board or the rig by 30 degrees or more, up, down, left and right."});
  }
}

void judge_lens_sigmas(const Camera& camera, const VecX& sigmas, Source source,
                       Findings& findings) {
  const double focal = sigmas[0] / camera.lens.parameters()[0];
  const double centre = sigmas.segment<2>(2).maxCoeff();
  // In some models fx trades against the shape with no effect on any pixel.
  const bool fx_is_focal_length =
      std::abs(camera.lens.parameters().head<2>().mean() / camera.lens.focal_length() - 1) < 1e-6;
  if (const auto severity = rules::kWeakLens.if_above(
          std::max(fx_is_focal_length ? focal : 0, centre / camera.lens.focal_length()))) {
    findings.push_back(
        {rules::kWeakLens, *severity,
         fmt::format("{}'s fx is uncertain by {:.1f} % and its principal point by {:.1f} px.",
                     camera.name, 100 * focal, centre),
         source == Source::kScene
             ? "Record for longer, turning widely about all three axes, among things that are near."
             : "Record more views, close up, with the board tilted by 30 degrees or more in "
               "several "
               "directions."});
  }
}

void judge_board(const CalibrationResult& result, Findings& findings) {
  if (!result.board) return;
  double diagonal = 0;
  for (const BoardPlace& board : result.boards) {
    const std::span points =
        std::span(result.board_points).subspan(board.first_corner, board.corners);
    diagonal = std::max(diagonal, (points.back() - points.front()).norm());
  }
  const double share = result.board->out_of_plane / diagonal;
  if (share <= rules::kBoardBent.warn) return;
  findings.push_back(
      {rules::kBoardNotFlat, rules::kBoardNotFlat.if_above(share).value_or(Severity::kInfo),
       fmt::format("{} board is {:.1f} {} out of flat. {}", result.boards.size() > 1 ? "A" : "The",
                   1e3 * result.board->out_of_plane, result.calibration.rig.small_unit(),
                   result.board->has_free_corners ? "The place of each corner was estimated."
                                                  : "Its overall bend was allowed for."),
       "Glue it to something stiff, such as aluminium composite or glass."});
}

}  // namespace

void judge_cameras(const CalibrationResult& result, const Covariance& covariance,
                   Findings& findings) {
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    const Camera& camera = result.calibration.rig.cameras[i];
    const bool has_board = result.source != Source::kScene;
    if (has_board) judge_fit(camera, result.cameras[i], findings);
    if (has_board) judge_model(camera, result.cameras[i], findings);
    const std::optional<VecX> sigmas = covariance.sigmas(parameter_names::lens(i, camera.lens));
    if (!sigmas) continue;
    judge_coverage(camera, result.cameras[i], result.source, findings);
    if (has_board) judge_tilt(camera, result.cameras[i], findings);
    judge_lens_sigmas(camera, *sigmas, result.source, findings);
  }
  judge_board(result, findings);
}

}  // namespace boresight::calib
