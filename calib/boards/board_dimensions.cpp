#include "calib/boards/board_dimensions.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "calib/cameras/rig_links.h"
#include "calib/init/inertial.h"
#include "calib/init/model_refinement.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"

namespace boresight::calib {
namespace {

/// The board with the gaps that its views show, if those are not the stated ones.
std::optional<targets::Board> with_seen_gap(const CameraState& camera,
                                            const targets::BoardSet& boards, std::size_t index,
                                            Findings& findings) {
  const targets::Board& board = boards[index];
  const std::string which = boards.size() > 1 ? fmt::format("Board {}: ", index) : "";
  const std::optional<double> seen = apparent_gap(camera.model, boards, index);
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
         which + fmt::format(
                     "These corners put the tags {:.1f} % {} against their pitch than the target "
                     "file does, as other tools' detectors may. The stated pitch was kept.",
                     100 * std::abs(size_change), size_change < 0 ? "smaller" : "larger"),
         fmt::format("Check tagSpacing on the print. If it is truly {:.3f}, lengths are off by "
                     "that share.",
                     *seen)});
    return std::nullopt;
  }
  findings.push_back(
      {rules::kTagSpacing, Severity::kWarn,
       which + fmt::format(
                   "The gaps between the tags are {:.3f} of a tag's side, but the target file has "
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

/// The first board's true size over its stated one; 1 if nothing tells.
double rough_scale(std::span<const CameraState> all, const targets::Board& board,
                   const CalibrationInput& input, const CalibrationOptions& options) {
  std::vector<CameraState> cameras(all.begin(), all.end());
  for (CameraState& camera : cameras)
    std::erase_if(camera.views, [](const ViewFit& view) { return view.board > 0; });
  std::optional<double> scale;
  if (options.keeps_relative_poses())
    scale = scale_by_baseline(cameras, board, *options.known_cameras);
  const CameraState& fullest = *std::ranges::max_element(
      cameras, {}, [](const CameraState& own) { return own.views.size(); });
  if (const std::span run = longest_run(input.samples());
      !scale && run.size() > 1 && !fullest.views.empty())
    scale = rough_board_scale(fullest, targets::board_symmetries(board), ImuSignal(run));
  return scale.value_or(1);
}

}  // namespace

std::optional<targets::BoardSet> measure_boards(std::span<const CameraState> cameras,
                                                const CalibrationInput& input,
                                                const CalibrationOptions& options,
                                                Findings& findings) {
  std::vector<targets::Board> boards(input.boards.all().begin(), input.boards.all().end());
  bool is_mended = false;
  for (std::size_t i = 0; i < boards.size(); ++i) {
    if (input.board_has_size) {
      const std::optional<targets::Board> mended =
          with_seen_gap(cameras.front(), input.boards, i, findings);
      is_mended |= mended.has_value();
      boards[i] = mended.value_or(boards[i]);
    } else if (const std::optional<double> gap =
                   apparent_gap(cameras.front().model, input.boards, i);
               gap > 0) {
      boards[i] =
          targets::with_fields(boards[i], {{targets::Role::kGap, std::round(1e3 * *gap) / 1e3}});
    }
  }
  if (!input.board_has_size)
    return targets::scaled(targets::BoardSet(boards),
                           rough_scale(cameras, boards.front(), input, options));
  return is_mended ? std::optional(targets::BoardSet(boards)) : std::nullopt;
}

}  // namespace boresight::calib
