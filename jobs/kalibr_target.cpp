#include "jobs/kalibr_target.h"

#include "io/target_file.h"
#include "targets/print.h"

namespace boresight {

TargetResult run_kalibr_target(const Board& board, std::filesystem::path file) {
  if (!file.native().ends_with(".pdf")) file += ".pdf";
  const std::string name = file.filename();
  OutputFolder output(file.has_parent_path() ? file.parent_path() : ".", {}, {name});
  // Reading it back refuses a board that could be printed but never calibrated with.
  parse_board(board_yaml(board), describe(board));
  const Paper paper = paper_for(board);
  const BoardPrint print = lay_out(board, paper);
  output.write(name, sheet_pdf(print.sheet));
  return {board,
          std::string(paper.name),
          print.sheet.size,
          print.rulers,
          {{}, output.path(), output.commit()}};
}

}  // namespace boresight
