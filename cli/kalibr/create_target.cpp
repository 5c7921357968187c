// kalibr_create_target_pdf.

#include <fmt/format.h>

#include "cli/kalibr/foreign_flags.h"
#include "cli/shared/command.h"
#include "io/base/strings.h"
#include "io/target_file.h"
#include "jobs/target.h"

namespace boresight::cli {
namespace {

struct KalibrBoardFlags {
  // The defaults are Kalibr's.
  std::filesystem::path file = "target";
  std::filesystem::path folder;
  std::string type;
  int cols = 6;
  int rows = 7;
  double tag_size = 0.08;
  double tag_spacing = 0.3;
  std::string family = "t36h11";
  std::string skipped;
  double square_x = 0.05;
  double square_y = 0.05;
  bool wants_eps = false;

  targets::Board board() const {
    using enum targets::Role;
    if (type == "checkerboard")
      return targets::with_fields(
          targets::preset_board(type),
          {{kColumns, cols}, {kRows, rows}, {kLength, square_y}, {kSize, square_x}});
    if (family != "t36h11") throw not_supported("--tfam " + family, "only t36h11 is detected");
    if (!io::trim(skipped).empty()) throw not_supported("--skip-ids", "every tag is drawn");
    return targets::with_fields(
        targets::preset_board("aprilgrid"),
        {{kColumns, cols}, {kRows, rows}, {kSize, tag_size}, {kGap, tag_spacing}});
  }
};

Run declare_kalibr_target(Options& options) {
  auto& flags = options.variable<KalibrBoardFlags>();
  options.add("NAME", "", flags.file, "The PDF to write");
  options.add("--type", "TYPE", flags.type, "The kind of board")
      .one_of({"apriltag", "checkerboard"})
      .required();
  options.add("--nx", "N", flags.cols, "Columns of tags or of inner corners").within(3, 200);
  options.add("--ny", "N", flags.rows, "Rows of tags or of inner corners").within(3, 200);
  options.add("--tsize", "M", flags.tag_size, "Side of a tag, in metres").within(0.002, 1);
  options.add("--tspace", "RATIO", flags.tag_spacing, "Gap between tags, over their side")
      .within(0.05, 1);
  options.add("--tfam", "FAMILY", flags.family, "Only one family of tags is supported");
  options.add("--skip-ids", "IDS", flags.skipped, "Refused unless empty: every tag is drawn");
  options.add("--csx", "M", flags.square_x, "Width of a square, in metres").within(0.002, 1);
  options.add("--csy", "M", flags.square_y, "Height of a square, in metres").within(0.002, 1);
  options.add("-o,--output", "DIR", flags.folder, "The folder that NAME is in");
  options.flag("--eps", flags.wants_eps, "Refused: only a PDF is written");

  return [&](Console& console) {
    if (flags.wants_eps)
      throw not_supported("--eps", "'boresight target' writes SVG as well as PDF");
    const jobs::TargetResult result =
        jobs::run_kalibr_target(flags.board(), flags.folder / flags.file);
    console.print(fmt::format(
        "{}, on {} paper ({:g} x {:g} mm)\n"
        "Print it at 100 %. Its rulers must measure {:g} mm (x) and {:g} mm (y).\n"
        "Its target file is:\n\n{}",
        targets::describe(result.board), result.paper, result.page_mm.x(), result.page_mm.y(),
        result.rulers_mm.x(), result.rulers_mm.y(), io::board_yaml(result.board)));
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kKalibrTargetProgram{
    "kalibr_create_target_pdf", "Make a board to print, with Kalibr's flags",
    "Examples:\n"
    "  An AprilGrid, into target.pdf:\n"
    "    kalibr_create_target_pdf --type apriltag --nx 6 --ny 6 --tsize 0.088\n"
    "  A checkerboard, into board.pdf:\n"
    "    kalibr_create_target_pdf --type checkerboard --csx 0.03 --csy 0.03 board",
    declare_kalibr_target};

}  // namespace boresight::cli
