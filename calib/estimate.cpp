#include "calib/estimate.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/cameras/rig_solver.h"
#include "calib/cameras/view_motion.h"
#include "calib/causes/camera_clocks.h"
#include "calib/estimate_inertial.h"
#include "calib/init/imu_axes.h"
#include "calib/init/inertial.h"
#include "calib/init/lens_flaws.h"
#include "calib/init/lens_selection.h"
#include "calib/init/model_refinement.h"
#include "calib/markers/marker_terms.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/error.h"
#include "core/setting.h"

namespace boresight::calib {
namespace {

std::vector<CameraState> camera_states(const CalibrationInput& input,
                                       const CalibrationOptions& options,
                                       std::span<const Vec3> points) {
  std::vector<CameraState> cameras;
  for (const CameraObservations& seen : input.cameras) {
    CameraState& camera =
        cameras.emplace_back(camera_state(seen.name, seen.size, points, seen.views));
    camera.exposures = seen.exposures;
    camera.stated_readout = seen.stated_readout;
    if (!options.known_cameras) continue;
    const Camera& known = options.known_cameras->cameras.at(cameras.size() - 1);
    camera.model.lens = known.lens;
    camera.model.lens_is_free = false;
    camera.model.readout = known.line_delay * seen.size.height;
  }
  return cameras;
}

/// A rolling shutter passes for a bent board or another lens, so with one they are chosen again.
void fit_lenses(std::span<CameraState> cameras, const targets::Board& board,
                const LensOptions& options, Choice rolling_shutter, const Progress& progress) {
  const std::vector<targets::BoardSymmetry> symmetries = targets::board_symmetries(board);
  calibrate_lenses(cameras, board, options, progress, [&] {
    return initialise_rolling_shutters(cameras, symmetries, rolling_shutter);
  });
  for (CameraState& camera : cameras) {
    if (camera.model.readout != 0) refine_view_motions(camera, symmetries);
  }
}

/// With an IMU each camera gets a time shift of its own, so its stamps stay as they are.
void find_lags(std::span<CameraState> cameras, bool has_imu, Findings& findings) {
  for (CameraState& camera : cameras.subspan(1)) {
    const std::optional<double> lag = find_lag(camera, cameras.front());
    if (!lag) continue;
    findings.push_back({rules::kCameraLag, Severity::kWarn,
                        fmt::format("{}'s frames are exposed {:.1f} ms {} {}'s with the same "
                                    "stamps. That was allowed for.",
                                    camera.name, 1e3 * std::abs(*lag),
                                    *lag > 0 ? "before" : "after", cameras.front().name),
                        "An estimator that pairs frames by their stamps will be wrong in motion. "
                        "Trigger the cameras together, and check how the driver stamps them."});
    if (has_imu) continue;
    for (ViewFit& view : camera.views) view.move_stamp(-*lag);
  }
}

RigLinks link(std::span<CameraState> cameras, const CalibrationInput& input,
              const CalibrationOptions& options) {
  RigLinks links = link_cameras(cameras, targets::board_symmetries(input.board));
  if (!options.keeps_relative_poses()) return links;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    links.root[i] = 0;
    links.T_cam_root[i] = i == 0 ? Pose() : options.known_cameras->T_a_b(i, 0);
  }
  return links;
}

/// An IMU with a known fault fails the verdict, but the cameras are still worth having.
void place_sensors(std::span<CameraState> cameras, RigLinks links, const CalibrationInput& input,
                   const CalibrationOptions& options, Estimate& estimate,
                   const Progress& progress) {
  try {
    if (input.has_imu())
      return estimate_inertial(cameras, links, input, options, estimate, progress);
  } catch (const ImuFault& fault) {
    if (std::ranges::max(links.root) > 0) throw fault.as_error(input.imus.front().imu.name);
    Finding finding = fault.finding;
    finding.message += " The cameras were calibrated alone.";
    estimate.fit.findings.push_back(finding);
    links = link(cameras, input, options);
  }
  if (input.poses && !input.board_has_size)
    throw Error("", "with no IMU, poses need a board of known size",
                "Measure the board, and give its file with " + setting("target"));
  std::optional<MarkerModel> marker;
  if (input.poses)
    marker = start_marker(*input.poses, cameras, links, targets::board_symmetries(input.board),
                          estimate.fit.findings);
  refine_models(cameras, input.board, options.choices, estimate.fit.findings, progress);
  const std::unique_ptr<BundleTerm> term =
      marker ? bundle_term(*marker, input.poses.value().timed) : nullptr;
  RigSolution solution =
      solve_rig(cameras, links, options.keeps_relative_poses(), progress, term.get());
  for (std::size_t i = 0; i < cameras.size(); ++i)
    estimate.fit.calibration.rig.cameras[i].T_cam_body = solution.T_cam_rig[i];
  estimate.posterior = std::move(solution.posterior);
  estimate.pairing = solution.pairing;
  if (marker) marker->report(cameras, estimate.fit);
}

std::optional<BoardFit> board_fit(const CornerModel& model) {
  if (!model.modes) return std::nullopt;
  const MatX moves = model.displacements().reshaped(3, Eigen::AutoSize);
  const Vec3 range = moves.rowwise().maxCoeff() - moves.rowwise().minCoeff();
  BoardFit fit{range.z(), range.head<2>().maxCoeff(), {}, model.offsets != nullptr};
  for (Eigen::Index id = 0; id < moves.cols(); ++id) fit.displacements.emplace_back(moves.col(id));
  return fit;
}

/// The board with the gaps that its views show, if those are not the stated ones.
std::optional<targets::Board> with_seen_gap(const CameraState& camera, const targets::Board& board,
                                            Findings& findings) {
  const std::optional<double> seen = apparent_gap(camera.model, board);
  if (!seen) return std::nullopt;
  const double stated = targets::field_value(board, targets::Role::kGap).value();
  if (!rules::kTagSpacing.if_above(std::abs(*seen / stated - 1)) || !(*seen > 0))
    return std::nullopt;
  // Only our own detector measures blur. Its corners are saddles, which blur does not move.
  const bool are_foreign = camera.views.front().corners.front().corner.blur_px == 0;
  const double size_change = (1 + stated) / (1 + *seen) - 1;
  if (are_foreign && !rules::kLengthScale.if_above(std::abs(size_change))) {
    findings.push_back(
        {rules::kTagSpacing, Severity::kInfo,
         fmt::format("These corners put the tags {:.1f} % {} against their pitch than the target "
                     "file does, as other tools' detectors may. The stated pitch was kept.",
                     100 * std::abs(size_change), size_change < 0 ? "smaller" : "larger"),
         fmt::format("Check tagSpacing on the print. If it is truly {:.3f}, lengths are off by "
                     "that share.",
                     *seen)});
    return std::nullopt;
  }
  findings.push_back(
      {rules::kTagSpacing, Severity::kWarn,
       fmt::format("The gaps between the tags are {:.3f} of a tag's side, but the target file has "
                   "tagSpacing {:g}. The former was used, with the stated tagSize.",
                   *seen, stated),
       "Measure a tag and the whole row of tags, and correct the target file. If it is tagSize "
       "that is wrong, so are the lengths."});
  return targets::with_fields(board, {{targets::Role::kGap, *seen}});
}

/// Known cameras that see the board together measure it by their baseline.
std::optional<double> scale_by_baseline(std::span<CameraState> cameras, const targets::Board& board,
                                        const Rig& known) {
  const RigLinks links = link_cameras(cameras, targets::board_symmetries(board));
  for (std::size_t i = 1; i < cameras.size(); ++i) {
    if (links.root[i] != i)
      return known.T_a_b(i, links.root[i]).t.norm() / links.T_cam_root[i].t.norm();
  }
  return std::nullopt;
}

/// A recognised board, with the gaps that its views show, and about its true size if anything can
/// measure that.
targets::Board as_measured(std::span<CameraState> cameras, const CalibrationInput& input,
                           const CalibrationOptions& options) {
  targets::Board board = input.board;
  if (const std::optional<double> gap = apparent_gap(cameras.front().model, board); gap > 0)
    board = targets::with_fields(board, {{targets::Role::kGap, std::round(1e3 * *gap) / 1e3}});
  std::optional<double> scale;
  if (options.keeps_relative_poses())
    scale = scale_by_baseline(cameras, board, *options.known_cameras);
  if (const std::span run = longest_run(input.samples()); !scale && run.size() > 1)
    scale = rough_board_scale(
        std::ranges::max(cameras, {}, [](const CameraState& own) { return own.views.size(); }),
        targets::board_symmetries(board), ImuSignal(run));
  return targets::with_element_size(board, scale.value_or(1) * targets::element_size(board));
}

}  // namespace

std::vector<std::string> model_for_each(const CalibrationInput& input,
                                        const CalibrationOptions& options) {
  const std::size_t count = input.cameras.size();
  if (options.models.size() == 1) return {count, options.models.front()};
  if (options.models.empty() || options.models.size() == count) return options.models;
  throw Error("",
              fmt::format("{} lens models were given for {} cameras", options.models.size(), count),
              "Give one model for all, or one for each camera");
}

Estimate estimate_rig(const CalibrationInput& input, const CalibrationOptions& options,
                      const Progress& progress) {
  if (input.cameras.empty())
    throw Error("", "there is no camera to calibrate", "Give a recording with images or corners");
  std::vector<Vec3> points = targets::board_points(input.board);
  std::vector<CameraState> cameras = camera_states(input, options, points);
  Estimate estimate;
  CalibrationResult& result = estimate.fit;
  for (CameraState& camera : cameras) {
    if (options.choices.clock_refit != Choice::kOff) refit_frame_clock(camera, result.findings);
  }
  const LensOptions lens_options{model_for_each(input, options), options.choices.board_shape,
                                 options.choices.pupil_shift};
  fit_lenses(cameras, input.board, lens_options, options.choices.rolling_shutter, progress);
  const std::optional<targets::Board> mended =
      input.board_has_size ? with_seen_gap(cameras.front(), input.board, result.findings)
                           : as_measured(cameras, input, options);
  if (mended) {
    std::ranges::copy(targets::board_points(*mended), points.begin());
    for (CameraState& camera : cameras) camera.model.forget_shape();
    fit_lenses(cameras, *mended, lens_options, options.choices.rolling_shutter, progress);
  }
  result.board_points = points;
  find_lags(cameras, input.has_imu(), result.findings);
  const RigLinks links = link(cameras, input, options);

  Rig& rig = result.calibration.rig;
  for (std::size_t i = 0; i < cameras.size(); ++i)
    rig.cameras.push_back({.name = cameras[i].name,
                           .topic = input.cameras[i].topic,
                           .size = cameras[i].size,
                           .overlaps = links.overlaps[i]});
  place_sensors(cameras, links, input, options, estimate, progress);

  result.board = board_fit(cameras.front().model);
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    rig.cameras[i].lens = cameras[i].model.lens;
    rig.cameras[i].line_delay = cameras[i].model.readout / cameras[i].size.height;
    if (options.known_cameras)
      rig.cameras[i].photometry = options.known_cameras->cameras[i].photometry;
  }
  drop_decentring(cameras, estimate);
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    CameraFit& fit = result.cameras.emplace_back(summarise(std::move(cameras[i])));
    fit.frames = std::max(input.cameras[i].frames, input.cameras[i].views.size());
    fit.frames_detected = input.cameras[i].views.size();
  }
  targets::Board board = input.board;
  const std::vector<targets::Field> fields = targets::board_fields(board);
  estimate.size_key = std::ranges::find(fields, targets::Role::kSize, &targets::Field::role)->key;
  estimate.stated_size = targets::element_size(board);
  if (input.board_has_size) return estimate;
  const double size = targets::element_size(mended.value());
  result.measured_board =
      targets::with_element_size(*mended, size * result.board_scale.value_or(BoardScale()).value);
  if (!rig.has_imu() && (!options.keeps_relative_poses() || cameras.size() == 1))
    estimate.unit = size;
  return estimate;
}

}  // namespace boresight::calib
