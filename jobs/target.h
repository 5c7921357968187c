#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/progress.h"
#include "jobs/steps/summary.h"
#include "targets/board.h"

namespace boresight::jobs {

struct TargetJob {
  targets::Board board;
  /// Whether to make the tags or squares as large as the paper allows, whatever `board` says.
  bool fit_to_paper = true;
  /// A target file to print as it is, in place of the two above.
  std::filesystem::path target;
  /// By default A4 when fitting, and otherwise the smallest that holds the board.
  std::optional<std::string> paper;
  std::filesystem::path output = "target";
  int count = 1;  ///< Of boards, each with the ids that follow those of the one before.
};

struct TargetResult {
  targets::Board board;
  std::string paper;
  Vec2 page_mm = Vec2::Zero();    ///< Width and height.
  Vec2 rulers_mm = Vec2::Zero();  ///< What the printed rulers must measure, along x and y.
  JobOutcome outcome;
};

/// Writes a board as target.pdf and target.svg, and the target.yaml that describes it. Those of
/// several boards are numbered from target0.pdf on.
/// Throws Error or Cancelled, and has then written nothing.
TargetResult run_target(const TargetJob& job, const Progress& progress = {});

/// Writes a board at its given size as one PDF; ".pdf" is added to a name that lacks it. No target
/// file is written, since one of that name may hold sizes measured on a print.
/// Throws Error, and has then written nothing.
TargetResult run_kalibr_target(const targets::Board& board, std::filesystem::path file);

}  // namespace boresight::jobs
