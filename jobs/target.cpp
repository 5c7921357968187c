#include "jobs/target.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "core/error.h"
#include "io/target_file.h"
#include "targets/print.h"

namespace boresight {
namespace {

constexpr const char* kPdfFile = "target.pdf";
constexpr const char* kSvgFile = "target.svg";
constexpr const char* kYamlFile = "target.yaml";

/// The file of an earlier print may hold sizes that were measured on it.
Findings check_replaced_board(const std::filesystem::path& file, const Board& board) {
  try {
    const Board earlier = read_board(file);
    if (board_yaml(earlier) == board_yaml(board)) return {};
    return {{"target-replaced", Severity::kWarn,
             fmt::format("{} described another board: {}.", file.string(), describe(earlier)),
             "Do not use the new file with a print of that board. Give each its own folder."}};
  } catch (const Error&) {
    return {};  // There was no board.
  }
}

}  // namespace

TargetResult run_target(const TargetJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  OutputFolder output(job.output, std::span(&job.target, 1),
                      {kPdfFile, kSvgFile, kYamlFile, kSummaryFile});
  const bool fit = job.fit_to_paper && job.target.empty();
  Board board = job.target.empty() ? job.board : read_board(job.target);
  const Paper paper = job.paper || fit ? paper_named(job.paper.value_or("A4")) : paper_for(board);
  if (fit) board = fitted_to(board, paper);
  const BoardPrint print = lay_out(board, paper);

  // Reading it back refuses a board that could be printed but never calibrated with.
  const std::string yaml = board_yaml(board);
  parse_board(yaml, kYamlFile);
  output.write(kYamlFile, yaml);
  output.write(kPdfFile, sheet_pdf(print.sheet));
  output.write(kSvgFile, sheet_svg(print.sheet));

  const Json details{{"board", describe(board)},
                     {"paper", paper.name},
                     {"page_mm", {print.sheet.size.x(), print.sheet.size.y()}},
                     {"rulers_mm", {print.rulers.x(), print.rulers.y()}}};
  return {board, std::string(paper.name), print.sheet.size, print.rulers,
          finish_job(output, check_replaced_board(job.output / kYamlFile, board), details,
                     stopwatch, progress)};
}

}  // namespace boresight
