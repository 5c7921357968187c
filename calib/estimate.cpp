#include "calib/estimate.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/boards/board_dimensions.h"
#include "calib/boards/board_placement.h"
#include "calib/boards/board_views.h"
#include "calib/cameras/rig_solver.h"
#include "calib/cameras/view_motion.h"
#include "calib/causes/camera_clocks.h"
#include "calib/estimate_inertial.h"
#include "calib/init/imu_axes.h"
#include "calib/init/lens_flaws.h"
#include "calib/init/lens_selection.h"
#include "calib/init/model_refinement.h"
#include "calib/markers/marker_terms.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/error.h"
#include "core/setting.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// They take over the input's corners, which for a long recording fill most of the memory.
std::vector<CameraState> camera_states(CalibrationInput& input, const CalibrationOptions& options,
                                       std::span<const Vec3> points) {
  std::vector<CameraState> cameras(input.cameras.size());
  parallel_for(cameras.size(), [&](std::size_t i) {
    CameraObservations& seen = input.cameras[i];
    CameraState& camera = cameras[i] = camera_state(seen.name, seen.size, points, seen.views);
    for (View& view : seen.views) view.corners = std::vector<Corner>();
    camera.exposures = seen.exposures;
    camera.stated_readout = seen.stated_readout;
    if (i < options.lens_hints.size()) camera.model.hint = options.lens_hints[i];
    if (!options.known_cameras) return;
    const Camera& known = options.known_cameras->cameras.at(i);
    camera.model.lens = known.lens;
    camera.model.lens_is_free = false;
    camera.model.readout = known.line_delay * seen.size.height;
  });
  return cameras;
}

/// A rolling shutter passes for a bent board or another lens, so with one they are chosen again.
void fit_lenses(std::span<CameraState> cameras, const targets::BoardSet& boards,
                const LensOptions& options, Choice rolling_shutter, const Progress& progress) {
  const std::vector<targets::BoardSymmetry> symmetries = boards.symmetries();
  calibrate_lenses(cameras, boards, options, progress, [&] {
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
  RigLinks links = link_cameras(cameras, input.boards.symmetries());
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
  if (input.boards.size() > 1) require_board_links(cameras, input.boards, links, false);
  RigMarkers markers(input, cameras, links, estimate.fit.findings);
  if (input.boards.size() == 1)
    refine_models(cameras, input.boards, options.choices, estimate.fit.findings, progress);
  const std::unique_ptr<BundleTerm> term = markers.bundle_term();
  RigSolution solution =
      solve_rig(cameras, links, options.keeps_relative_poses(), progress, term.get());
  for (std::size_t i = 0; i < cameras.size(); ++i)
    estimate.fit.calibration.rig.cameras[i].T_cam_body = solution.T_cam_rig[i];
  estimate.posterior = std::move(solution.posterior);
  estimate.pairing = solution.pairing;
  markers.report(cameras, estimate.fit);
}

/// Their corners are freed while each view is still of one board, and no longer renumbered.
void join_boards(std::span<CameraState> cameras, const CalibrationInput& input,
                 const targets::BoardSet& boards, const ModelChoices& choices, Findings& findings,
                 const Progress& progress) {
  const BoardLayout layout = place_boards(cameras, boards, input.board_has_size);
  refine_models(cameras, boards, choices, findings, progress);
  merge_boards(cameras, boards, layout, progress);
}

std::optional<BoardFit> board_fit(const CornerModel& model, std::span<const BoardPlace> boards) {
  if (!model.modes) return std::nullopt;
  const MatX moves = model.displacements().reshaped(3, Eigen::AutoSize);
  BoardFit fit{.has_free_corners = model.offsets != nullptr};
  for (const BoardPlace& board : boards) {
    const MatX own = moves.middleCols(board.first_corner, board.corners);
    const Vec3 range = own.rowwise().maxCoeff() - own.rowwise().minCoeff();
    fit.out_of_plane = std::max(fit.out_of_plane, range.z());
    fit.in_plane = std::max(fit.in_plane, range.head<2>().maxCoeff());
  }
  for (Eigen::Index id = 0; id < moves.cols(); ++id) fit.displacements.emplace_back(moves.col(id));
  return fit;
}

/// A recognised board's size is as the solver found it.
targets::BoardSet with_found_sizes(const targets::BoardSet& boards,
                                   const CalibrationResult& result) {
  std::vector<targets::Board> found;
  for (std::size_t i = 0; i < boards.size(); ++i)
    found.push_back(targets::with_element_size(
        boards[i], targets::element_size(boards[i]) * result.boards[i].scale *
                       result.board_scale.value_or(BoardScale()).value));
  return targets::BoardSet(found);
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

Estimate estimate_rig(CalibrationInput input, const CalibrationOptions& options,
                      const Progress& progress) {
  if (input.cameras.empty())
    throw Error("", "there is no camera to calibrate", "Give a recording with images or corners");
  std::vector<Vec3> points = input.boards.points();
  std::vector<CameraState> cameras = camera_states(input, options, points);
  Estimate estimate{.heights = input.heights};
  CalibrationResult& result = estimate.fit;
  for (CameraState& camera : cameras) {
    if (options.choices.clock_refit != Choice::kOff) refit_frame_clock(camera, result.findings);
    split_by_board(camera, input.boards);
  }
  const LensOptions lens_options{model_for_each(input, options), options.choices.board_shape,
                                 options.choices.pupil_shift};
  fit_lenses(cameras, input.boards, lens_options, options.choices.rolling_shutter, progress);
  const std::optional<targets::BoardSet> mended =
      measure_boards(cameras, input, options, result.findings);
  const targets::BoardSet& boards = mended ? *mended : input.boards;
  if (mended) {
    std::ranges::copy(boards.points(), points.begin());
    for (CameraState& camera : cameras) camera.model.forget_shape();
    fit_lenses(cameras, boards, lens_options, options.choices.rolling_shutter, progress);
  }
  result.board_points = points;
  if (boards.size() > 1)
    join_boards(cameras, input, boards, options.choices, result.findings, progress);
  find_lags(cameras, input.has_imu(), result.findings);
  const RigLinks links = link(cameras, input, options);
  if (boards.size() > 1) require_board_links(cameras, boards, links, input.has_imu());

  Rig& rig = result.calibration.rig;
  for (std::size_t i = 0; i < cameras.size(); ++i)
    rig.cameras.push_back({.name = cameras[i].name,
                           .topic = input.cameras[i].topic,
                           .size = cameras[i].size,
                           .overlaps = links.overlaps[i]});
  place_sensors(cameras, links, input, options, estimate, progress);

  result.boards = board_places(cameras, boards);
  result.board = board_fit(cameras.front().model, result.boards);
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    rig.cameras[i].lens = cameras[i].model.lens;
    rig.cameras[i].line_delay = cameras[i].model.readout / cameras[i].size.height;
    if (options.known_cameras)
      rig.cameras[i].photometry = options.known_cameras->cameras[i].photometry;
  }
  drop_decentring(cameras, estimate);
  result.cameras.resize(cameras.size());
  parallel_for(cameras.size(), [&](std::size_t i) {
    CameraFit& fit = result.cameras[i] = summarise(std::move(cameras[i]));
    fit.frames = std::max(input.cameras[i].frames, input.cameras[i].views.size());
    fit.frames_detected = input.cameras[i].views.size();
  });
  const std::size_t world =
      std::ranges::find_if(result.boards,
                           [](const BoardPlace& own) { return own.T_world_board.has_value(); }) -
      result.boards.begin();
  targets::Board board = input.boards[world];
  const std::vector<targets::Field> fields = targets::board_fields(board);
  estimate.size_key = std::ranges::find(fields, targets::Role::kSize, &targets::Field::role)->key;
  estimate.stated_size = targets::element_size(board);
  if (input.board_has_size) return estimate;
  result.measured_boards = with_found_sizes(boards, result);
  if (!rig.has_imu() && (!options.keeps_relative_poses() || cameras.size() == 1))
    estimate.unit = targets::element_size(boards[world]);
  return estimate;
}

}  // namespace boresight::calib
