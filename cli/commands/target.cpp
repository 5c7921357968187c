#include "jobs/target.h"

#include <fmt/format.h>

#include "cli/shared/command.h"
#include "core/error.h"
#include "targets/print/layout.h"

namespace boresight::cli {
namespace {

struct BoardFlags {
  jobs::TargetJob job;
  std::optional<std::string> type;
  std::optional<int> cols, rows, border, first_id;
  std::optional<double> size_mm, spacing;

  void check() const {
    if (!job.target.empty() && (type || cols || rows || size_mm || spacing || border || first_id)) {
      throw UsageError("--target describes the whole board, so it takes no other board flag");
    }
    if ((spacing && !targets::field_value(preset(), targets::Role::kGap)) ||
        (border && !targets::field_value(preset(), targets::Role::kBorder))) {
      throw UsageError("--spacing and --border are for AprilGrids only");
    }
    if ((first_id || job.count > 1) && job.target.empty() &&
        !targets::board_traits(preset()).is_coded)
      throw UsageError("--count and --first-id are for AprilGrids and ChArUco boards only");
    try {
      if (job.paper) targets::paper_named(*job.paper);
    } catch (const Error& error) {
      throw UsageError("--paper: " + error.cause() + ". " + error.remedy());
    }
  }

  targets::Board preset() const { return type ? targets::preset_board(*type) : targets::Board(); }

  targets::Board board() const {
    using enum targets::Role;
    const targets::Board shaped = targets::with_fields(preset(), {{kColumns, cols},
                                                                  {kRows, rows},
                                                                  {kGap, spacing},
                                                                  {kBorder, border},
                                                                  {kFirstId, first_id}});
    return targets::with_element_size(shaped,
                                      size_mm ? *size_mm / 1e3 : targets::element_size(shaped));
  }
};

Run declare_target(Options& options) {
  auto& flags = options.variable<BoardFlags>();
  jobs::TargetJob& job = flags.job;
  std::vector<std::string> types;
  for (const auto& preset : targets::board_presets()) types.push_back(preset.name);
  options.add("--type", "TYPE", flags.type, "The kind of board (default: aprilgrid)").one_of(types);
  options
      .add("--cols", "N", flags.cols,
           "Columns of tags (default: 6), inner corners (9), ChArUco squares or circles")
      .within(3, 200);
  options.add("--rows", "N", flags.rows, "Rows of the same").within(3, 200);
  options.add("--size-mm", "MM", flags.size_mm, "Side of a tag or square (default: fill the paper)")
      .within(2, 1000);
  options
      .add("--spacing", "RATIO", flags.spacing, "Gap between tags, over their side (default: 0.3)")
      .within(0.05, 2);
  options.add("--border", "CELLS", flags.border, "Width of a tag's black border (default: 2)")
      .within(1, 2);
  options.add("--first-id", "ID", flags.first_id, "The id of the first tag or marker (default: 0)")
      .within(0, 2319);
  options.add("--count", "N", job.count, "Print a set of so many boards, whose ids differ")
      .within(1, 64);
  options.add("--target", "FILE", job.target, "Print this target file, in place of the above");
  options.add("--paper", "NAME", job.paper,
              "A4 to A0, or Letter (default: A4, or what a given size needs)");
  options.output(job.output);

  return [&](Console& console) {
    flags.check();
    job.board = flags.board();
    job.fit_to_paper = !flags.size_mm;
    const jobs::TargetResult result = jobs::run_target(job, console.progress());
    const bool is_set = job.count > 1;
    console.print(fmt::format(
        "{}, on {} paper ({:g} x {:g} mm)\n"
        "Print {} at 100 % on matt paper, and glue it to something flat and stiff.\n"
        "Its rulers must measure {:g} mm (x) and {:g} mm (y). If both are off by the same factor,\n"
        "scale the lengths in {} by it; if by different ones, use another printer.",
        (is_set ? fmt::format("{} boards, each a ", job.count) : "") +
            targets::describe(result.board),
        result.paper, result.page_mm.x(), result.page_mm.y(), is_set ? "each PDF" : "target.pdf",
        result.rulers_mm.x(), result.rulers_mm.y(), is_set ? "its target file" : "target.yaml"));
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kTargetCommand{
    "target", "Make a board to print, and its target.yaml",
    "Examples:\n"
    "  A 6 x 6 AprilGrid that fills a sheet of A4, or better, of A1:\n"
    "    boresight target\n"
    "    boresight target --paper A1 -o board\n"
    "  A checkerboard of 30 mm squares, on the paper that it needs:\n"
    "    boresight target --type checkerboard --cols 9 --rows 6 --size-mm 30 -o board\n"
    "  Four boards, for cameras that look different ways:\n"
    "    boresight target --count 4 --paper A2 -o boards\n"
    "  The board of one of Kalibr's target files:\n"
    "    boresight target --target april_6x6.yaml -o board",
    declare_target};

}  // namespace boresight::cli
