#include "jobs/target.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "io/target_file.h"
#include "jobs/steps/target_choice.h"
#include "targets/print/layout.h"

namespace boresight::jobs {
namespace {

/// The file of an earlier print may hold sizes that were measured on it.
Findings check_replaced_board(const std::filesystem::path& file, const targets::Board& board) {
  try {
    const targets::Board earlier = io::read_board(file);
    if (io::board_yaml(earlier) == io::board_yaml(board)) return {};
    return {
        {rules::kTargetReplaced, Severity::kWarn,
         fmt::format("{} described another board: {}.", file.string(), targets::describe(earlier)),
         "Do not use the new file with a print of that board. Give each its own folder."}};
  } catch (const Error&) {
    return {};  // There was no board.
  }
}

}  // namespace

TargetResult run_target(const TargetJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  const auto count = static_cast<std::size_t>(job.count);
  const auto file = [&](std::size_t board, const char* extension) {
    return numbered_file("target", board, count, extension);
  };
  std::vector<std::string> names{kSummaryFile};
  for (std::size_t i = 0; i < count; ++i)
    names.insert(names.end(), {file(i, ".pdf"), file(i, ".svg"), file(i, ".yaml")});
  io::OutputFolder output(job.output, std::span(&job.target, 1), names);
  const bool fit = job.fit_to_paper && job.target.empty();
  targets::Board board = job.target.empty() ? job.board : io::read_board(job.target);
  const targets::Paper paper =
      job.paper || fit ? targets::paper_named(job.paper.value_or("A4")) : targets::paper_for(board);
  if (fit) board = targets::fitted_to(board, paper);
  const targets::BoardPrint print = targets::lay_out(board, paper);

  if (count > 1 && !targets::board_traits(board).is_coded)
    throw Error(targets::describe(board), "it has no ids, so its copies cannot be told apart",
                "Print a set of AprilGrids or ChArUco boards");
  const targets::BoardSet boards = targets::numbered_copies(board, job.count);
  Findings findings;
  for (std::size_t i = 0; i < count; ++i) {
    // Reading it back refuses a board that could be printed but never calibrated with.
    const std::string yaml = io::board_yaml(boards[i]);
    io::parse_board(yaml, file(i, ".yaml"));
    const targets::Sheet sheet = i == 0 ? print.sheet : targets::lay_out(boards[i], paper).sheet;
    output.write(file(i, ".yaml"), yaml);
    output.write(file(i, ".pdf"), targets::sheet_pdf(sheet));
    output.write(file(i, ".svg"), targets::sheet_svg(sheet));
    append(findings, check_replaced_board(job.output / file(i, ".yaml"), boards[i]));
  }
  const Json details{{"board", targets::describe(board)},
                     {"boards", job.count},
                     {"paper", paper.name},
                     {"page_mm", {print.sheet.size.x(), print.sheet.size.y()}},
                     {"rulers_mm", {print.rulers.x(), print.rulers.y()}}};
  return {board, std::string(paper.name), print.sheet.size, print.rulers,
          finish_job(output, findings, details, stopwatch, progress)};
}

TargetResult run_kalibr_target(const targets::Board& board, std::filesystem::path file) {
  if (!file.native().ends_with(".pdf")) file += ".pdf";
  const std::string name = file.filename();
  io::OutputFolder output(file.has_parent_path() ? file.parent_path() : ".", {}, {name});
  // Reading it back refuses a board that could be printed but never calibrated with.
  io::parse_board(io::board_yaml(board), targets::describe(board));
  const targets::Paper paper = targets::paper_for(board);
  const targets::BoardPrint print = targets::lay_out(board, paper);
  output.write(name, targets::sheet_pdf(print.sheet));
  return {board,
          std::string(paper.name),
          print.sheet.size,
          print.rulers,
          {{}, output.path(), output.commit()}};
}

}  // namespace boresight::jobs
