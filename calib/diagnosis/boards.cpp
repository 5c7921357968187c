#include "calib/diagnosis/boards.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/robots.h"

namespace boresight::calib {

void judge_boards(const CalibrationResult& fit, Findings& findings) {
  if (fit.boards.size() < 2) return;
  std::vector<std::size_t> placed;
  Vec2 worst = Vec2::Zero();
  for (std::size_t i = 0; i < fit.boards.size(); ++i) {
    const BoardPlace& board = fit.boards[i];
    const std::string name = fmt::format("Board {}, the {},", i, board.description);
    if (std::ranges::max(board.views) == 0) {
      findings.push_back({rules::kBoardNotSeen, Severity::kWarn, name + " was never found.",
                          "Check its counts and its firstId. A board with no ids is found only if "
                          "all of it is in view."});
      continue;
    }
    if (!board.T_world_board) {
      findings.push_back(
          {rules::kBoardNotLinked, Severity::kWarn,
           name + " has no fixed place against the others, so it served the lenses alone.",
           "Fix it in place, and let a camera see it while the same or another camera sees one of "
           "the others."});
      continue;
    }
    placed.push_back(i);
    worst = worst.cwiseMax(
        Vec2(board.sigmas.head<3>().maxCoeff(), board.sigmas.segment<3>(3).maxCoeff()));
    const auto severity =
        rules::kBoardSizesDiffer.if_above(std::abs(board.scale - 1) - 3 * board.sigmas[6]);
    if (!severity || fit.measured_boards) continue;
    findings.push_back(
        {rules::kBoardSizesDiffer, *severity,
         fmt::format("{} is {:.1f} ± {:.1f} % {} than its target file says, if board {} has its "
                     "stated size. The rig's lengths follow board {}.",
                     name, 100 * std::abs(board.scale - 1), 100 * board.sigmas[6],
                     board.scale < 1 ? "smaller" : "larger", placed.front(), placed.front()),
         "Measure both boards, and correct their target files."});
  }
  if (placed.size() < 2) return;
  findings.push_back(
      {rules::kBoardsPlaced, Severity::kInfo,
       fmt::format("{} boards were placed against each other, with sigmas of up to {:.2g} degrees "
                   "and {:.2g} {}.",
                   placed.size(), to_degrees(worst[0]), 1e3 * worst[1],
                   fit.calibration.rig.small_unit()),
       "They must stand still during a recording, but may be moved between recordings."});
}

}  // namespace boresight::calib
