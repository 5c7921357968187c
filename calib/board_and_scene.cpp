#include "calib/board_and_scene.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "calib/cameras/residual_maps.h"
#include "calib/cameras/shared_blocks.h"
#include "calib/diagnosis/cameras.h"
#include "calib/joining/recording_errors.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/scene.h"
#include "core/error.h"
#include "math/linear/dense.h"
#include "math/statistics.h"
#include "models/lens_maps.h"

namespace boresight::calib {
namespace {

constexpr struct JoiningOptions {
  /// Of the image. A narrower rim is a few features' worth.
  double least_uncovered = 0.2;
  /// Pixels: the part of a real track's error that does not average away.
  double least_rim_sigma_px = 0.25;
  /// The sigma at the rim after joining, over that before. This much halves the variance.
  double most_ratio = 0.7;
  double confidence = 0.999;  ///< Of the test that the two agree.
  double board_margin = 1.3;  ///< The board's paper and backing, over its pattern.
} kJoining;

/// The cells of the image that have a ray, and that the board never reached.
struct Rim {
  std::vector<Vec2> pixels;
  double share = 0;
};

/// Only those within the hull `seen`, unless that is empty.
Rim rim_of(const Camera& camera, const CameraFit& fit, std::span<const Vec2> seen = {}) {
  const ImageGrid grid(camera.size, 24);
  Rim rim;
  for (int cell = 0; cell < grid.rows * grid.columns; ++cell) {
    const Vec2 pixel = grid.centre(cell / grid.columns, cell % grid.columns);
    if (camera.lens.unproject(pixel) && !is_within(fit.covered, pixel) &&
        (seen.empty() || is_within(seen, pixel)))
      rim.pixels.push_back(pixel);
  }
  rim.share = static_cast<double>(rim.pixels.size()) / (grid.rows * grid.columns);
  return rim;
}

/// The RMS sigma over some pixels, without that of the principal point, which is nearly a turn of
/// the camera and no flaw of the rim.
double rim_sigma_px(const Calibration& calibration, std::size_t camera, const Rim& rim) {
  const Lens& lens = calibration.rig.cameras[camera].lens;
  MatX covariance = calibration.covariance.block(parameter_names::lens(camera, lens));
  covariance.middleRows<2>(2).setZero();
  covariance.middleCols<2>(2).setZero();
  Vec2 sums = Vec2::Zero();
  for (const Vec2& pixel : rim.pixels) {
    if (const double sigma = projection_sigma(lens, covariance, pixel); std::isfinite(sigma))
      sums += Vec2(square(sigma), 1);
  }
  return std::sqrt(sums[0] / std::max(1.0, sums[1]));
}

/// Those of its distortion.
std::vector<std::string> shape_names(std::size_t camera, const Lens& lens) {
  const std::vector<std::string> names = parameter_names::lens(camera, lens);
  return {names.begin() + 4, names.end()};
}

/// A polynomial only approximates a lens, by an error of up to the fit's own that no residual
/// tells from noise. That is nothing where the lens was seen, but it grows beyond. So the
/// covariance of each lens's distortion gains the errors that move the covered pixels by their RMS
/// error.
Calibration with_model_errors(const CalibrationResult& result) {
  Calibration calibration = result.calibration;
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    const Camera& camera = calibration.rig.cameras[i];
    const int size = camera.lens.size() - 4;
    const MatX products =
        lens_metric(camera.lens, covered_pixels(camera.size, result.cameras[i].views))
            .bottomRightCorner(size, size);
    const MatX errors =
        gram(whiten(size * products, result.cameras[i].rms_px * calibration.covariance.selector(
                                                                    shape_names(i, camera.lens))));
    if (errors.allFinite()) calibration.covariance.matrix += errors;
  }
  return calibration;
}

/// Features on the board would count twice, and are so near that a wide lens's pupil shifts them.
void drop_features_on_board(FeatureTracks& frames, const CameraFit& fit) {
  for (FeatureFrame& frame : frames) {
    const auto view = std::ranges::lower_bound(fit.views, frame.stamp, {}, &ViewFit::stamp);
    if (view == fit.views.end() || view->stamp != frame.stamp) continue;
    std::vector<Vec2> outline = covered_region({&*view, 1});
    Vec2 middle = Vec2::Zero();
    for (const Vec2& pixel : outline) middle += pixel / static_cast<double>(outline.size());
    for (Vec2& pixel : outline) pixel = middle + kJoining.board_margin * (pixel - middle);
    std::erase_if(frame.features,
                  [&](const Feature& own) { return is_within(outline, own.pixel); });
  }
}

/// Updates the board's distortions by the scene's, and nothing else: the scene's other parameters
/// suffer from errors that are common to all tracks, which a board's do not. With P and R the two
/// covariances of the distortions, and C what is left of P once the rest is given, the gain is
///   K = C (P + R)^-1
/// so the lenses stay put where the board was. Nothing if the two disagree.
std::optional<Calibration> joined(const Calibration& board, const Calibration& scene) {
  std::vector<std::string> names;
  std::vector<double> differences;
  for (std::size_t i = 0; i < board.rig.cameras.size(); ++i) {
    const Lens& lens = board.rig.cameras[i].lens;
    std::ranges::move(shape_names(i, lens), std::back_inserter(names));
    std::ranges::copy(
        VecX((scene.rig.cameras[i].lens.parameters() - lens.parameters()).tail(lens.size() - 4)),
        std::back_inserter(differences));
  }
  const MatX both = board.covariance.block(names) + scene.covariance.block(names);
  const VecX difference = Eigen::Map<const VecX>(differences.data(), both.rows());
  const MatX miss = whiten(both, difference);
  if (!(miss.squaredNorm() <
        chi_square_quantile(static_cast<double>(names.size()), kJoining.confidence)))
    return std::nullopt;
  const Covariance& before = board.covariance;
  std::vector<std::string> rest = before.names;
  for (const std::string& name : names) std::erase(rest, name);
  const MatX pick = before.selector(names);
  const MatX cross = product(before.selector(rest), product(before.matrix, pick.transpose()));
  const MatX left =
      before.block(names) - product(cross.transpose(), solve_symmetric(before.block(rest), cross));
  const MatX gain = product(pick.transpose(), solve_symmetric(both, left).transpose());
  // Joseph's form, which holds for any gain.
  const MatX kept = MatX::Identity(pick.cols(), pick.cols()) - product(gain, pick);
  return Calibration{
      board.stepped(product(gain, difference)),
      {before.names,
       before.of(kept) + scene.covariance.of(product(gain, scene.covariance.selector(names)))}};
}

/// What the lenses' coverage and sigmas gave before no longer holds.
void judge_lenses_again(CalibrationResult& result) {
  Findings fresh;
  judge_cameras(result, result.calibration.covariance, fresh);
  for (const Rule& rule : {rules::kPoorCoverage, rules::kLensFolds, rules::kWeakLens}) {
    erase_findings(result.findings, rule);
    std::ranges::copy_if(fresh, std::back_inserter(result.findings),
                         [&](const Finding& finding) { return finding.rule == rule; });
  }
}

CalibrationResult without_scene(CalibrationResult board, const std::string& why) {
  board.findings.push_back(
      {rules::kSceneAdded, Severity::kInfo,
       fmt::format("The scene was tried for the rim of the images, and left out, as {}.", why),
       "The result is the board's alone. For a surer rim, bring the board to the images' edges."});
  return board;
}

}  // namespace

bool scene_may_help(const CalibrationResult& board) {
  const Rig& rig = board.calibration.rig;
  if (!rig.has_imu() || verdict_of(board.findings) == Verdict::kFail) return false;
  const Calibration alone = with_model_errors(board);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Rim rim = rim_of(rig.cameras[i], board.cameras[i]);
    if (rim.share >= kJoining.least_uncovered &&
        rim_sigma_px(alone, i, rim) >=
            kJoining.least_rim_sigma_px * rig.cameras[i].size.pixel_scale())
      return true;
  }
  return false;
}

CalibrationResult join_scene(CalibrationResult board, const CalibrationInput& input,
                             std::vector<FeatureTracks> tracks, const ModelChoices& choices,
                             const Progress& progress) {
  const Rig& rig = board.calibration.rig;
  if (!rig.has_imu()) return without_scene(std::move(board), "that takes an IMU");
  const CalibrationOptions options{.choices = {.clock_refit = choices.clock_refit}};
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    // Two estimates far apart in a curved valley have no mean in it.
    if (const Lens& lens = rig.cameras[i].lens;
        lens.size() == 4 || !is_linear_in_shape(lens) || lens.readable_size() < lens.size())
      return without_scene(std::move(board), "it cannot be joined under this lens model");
    drop_features_on_board(tracks[i], board.cameras[i]);
  }
  const RoughRig start{.rig = {rig.cameras, {input.imus.front().imu}},
                       .gyro_bias = board.imus.front().samples.front().bias.gyro,
                       .path = board.path};
  CalibrationResult scene;
  try {
    // The rest of the input has had its say in the board's result.
    scene = calibrate_on_scene({input.boards, input.cameras, input.imus},
                               {start, std::move(tracks), true}, options, progress);
  } catch (const Error& error) {
    return without_scene(std::move(board), error.cause());
  }
  for (const Rule& rule : {rules::kSceneError, rules::kSceneOutliers}) {
    if (std::ranges::count(scene.findings, rule, &Finding::rule) > 0)
      return without_scene(std::move(board), "its features do not stand still");
  }
  const Calibration alone = with_model_errors(board);
  std::optional<Calibration> both = joined(alone, with_model_errors(scene));
  if (!both) return without_scene(std::move(board), "it disagrees with the board beyond chance");

  std::vector<std::string> gains;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Rim rim = rim_of(rig.cameras[i], board.cameras[i], scene.cameras[i].covered);
    const double before = rim_sigma_px(alone, i, rim);
    const double after = rim_sigma_px(*both, i, rim);
    if (after < kJoining.most_ratio * before)
      gains.push_back(fmt::format("from {:.2f} to {:.2f} px over {:.0f} % of {}'s image", before,
                                  after, 100 * rim.share, rig.cameras[i].name));
  }
  if (gains.empty()) return without_scene(std::move(board), "it would gain little");

  board.calibration = std::move(*both);
  board.source = Source::kBoardAndScene;
  for (std::size_t i = 0; i < board.cameras.size(); ++i)
    board.cameras[i].covered = joined_regions(board.cameras[i].covered, scene.cameras[i].covered);
  judge_lenses_again(board);
  board.findings.push_back(
      {rules::kSceneAdded, Severity::kInfo,
       fmt::format(
           "The scene was used too. Where the board never was, it took the lens's sigma {}.",
           fmt::join(gains, ", and ")),
       "The corners' errors are those of the fit to the board alone."});
  return board;
}

}  // namespace boresight::calib
