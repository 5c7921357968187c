#include "targets/print/layout.h"

#include <fmt/format.h>

#include <cctype>

#include "core/error.h"

namespace boresight::targets {
namespace {

constexpr std::array<Paper, 6> kPapers{{{"A4", 210, 297},
                                        {"A3", 297, 420},
                                        {"A2", 420, 594},
                                        {"A1", 594, 841},
                                        {"A0", 841, 1189},
                                        {"Letter", 215.9, 279.4}}};

// In millimetres.
constexpr double kUnprintable = 6;  ///< At a paper's edge. It may be part of the quiet margin.
constexpr double kRulerRoom = 9;
constexpr double kCaptionRoom = 9;
constexpr double kLongestPdfPage = 5080;

Rectangle in_millimetres(const Rectangle& area) {
  return {1e3 * area.low, 1e3 * area.high};
}

/// All the paper that the board needs, in its frame.
Rectangle needed_area(const Pattern& pattern) {
  const Rectangle bounds = in_millimetres(pattern.bounds);
  const double quiet = 1e3 * pattern.quiet_margin;
  return {bounds.low - Vec2(0, kCaptionRoom) - Vec2::Constant(quiet + kRulerRoom + kUnprintable),
          bounds.high + Vec2::Constant(std::max(quiet, kUnprintable))};
}

/// The page's size, upright if that will do.
std::optional<Vec2> page_holding(const Vec2& needed, const Paper& paper) {
  for (const Vec2& page : {Vec2(paper.width, paper.height), Vec2(paper.height, paper.width)}) {
    if ((page - needed).minCoeff() >= -1e-9) return page;
  }
  return std::nullopt;
}

/// A ruler from `zero` along `axis`, with its ticks and numbers on the side away from the board.
/// Returns its length, the longest round one that leaves space for its name within `room`.
double add_ruler(Sheet& sheet, int axis, const Vec2& zero, double room) {
  constexpr double kHalfLine = 0.1;
  constexpr double kNameRoom = 12;
  const int step = room > 200 ? 50 : 10;
  const int length = std::max(10, static_cast<int>((room - kNameRoom) / step) * step);
  const auto place = [&](double along, double away) -> Vec2 {
    return zero + along * Vec2::Unit(axis) - away * Vec2::Unit(1 - axis);
  };
  const auto label = [&](double along, const std::string& text) {
    sheet.labels.push_back(axis == 0
                               ? Sheet::Label{place(along, 5.8), text, Sheet::Anchor::kMiddle}
                               : Sheet::Label{place(along - 0.9, 3.6), text, Sheet::Anchor::kEnd});
  };
  sheet.black.push_back({place(-kHalfLine, 2 * kHalfLine), place(length + kHalfLine, 0)});
  for (int mark = 0; mark <= length; ++mark) {
    const double height = mark % 10 == 0 ? 3 : mark % 5 == 0 ? 2 : 1.2;
    sheet.black.push_back(
        {place(mark - kHalfLine, height), place(mark + kHalfLine, 2 * kHalfLine)});
    if (mark % step == 0) label(mark, std::to_string(mark));
  }
  label(length + 8, axis == 0 ? "x" : "y");
  return length;
}

}  // namespace

std::span<const Paper> papers() {
  return kPapers;
}

Paper paper_named(std::string_view name) {
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  std::string known;
  for (const Paper& paper : kPapers) {
    if (std::ranges::equal(name, paper.name, {}, lower, lower)) return paper;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", paper.name);
  }
  throw Error("", fmt::format("there is no paper size '{}'", name), "Use one of " + known);
}

Paper paper_for(const Board& board) {
  const Vec2 needed = needed_area(board_pattern(board)).size();
  // Letter comes last, and so is never chosen: A3 holds all that it does.
  for (const Paper& paper : kPapers) {
    if (page_holding(needed, paper)) return paper;
  }
  if (needed.maxCoeff() > kLongestPdfPage) {
    throw Error(describe(board),
                fmt::format("it needs {:.1f} m of paper, and a PDF page ends at {:g} m",
                            needed.maxCoeff() / 1e3, kLongestPdfPage / 1e3),
                "Make the board smaller");
  }
  // No narrower than A4, which the caption needs.
  return {"custom", std::ceil(std::max(needed.x(), kPapers[0].width)), std::ceil(needed.y())};
}

Board fitted_to(const Board& board, const Paper& paper) {
  // Below this, a tag's cells are too few of a printer's dots.
  constexpr int kSmallest = 5;
  std::optional<Board> largest;
  for (int size = kSmallest;; ++size) {
    const Board larger = with_element_size(board, size / 1e3);
    if (!page_holding(needed_area(board_pattern(larger)).size(), paper)) break;
    largest = larger;
  }
  if (largest) return *largest;
  throw Error("",
              fmt::format("the board does not fit on {} even with tags or squares of {} mm",
                          paper.name, kSmallest),
              "Use fewer rows and columns, or larger paper");
}

BoardPrint lay_out(const Board& board, const Paper& paper) {
  const Pattern pattern = board_pattern(board);
  const Rectangle needed = needed_area(pattern);
  const std::optional<Vec2> page = page_holding(needed.size(), paper);
  if (!page) {
    const Paper enough = paper_for(board);
    throw Error(describe(board), fmt::format("it does not fit on {}", paper.name),
                fmt::format("Make it smaller, or use {} paper ({:g} x {:g} mm)", enough.name,
                            enough.width, enough.height));
  }

  BoardPrint print{.sheet = {.title = describe(board), .size = *page},
                   .origin = (*page - needed.low - needed.high) / 2};
  Sheet& sheet = print.sheet;
  for (const Rectangle& area : pattern.black) {
    sheet.black.push_back({print.origin + 1e3 * area.low, print.origin + 1e3 * area.high});
  }
  for (const Disc& disc : pattern.discs)
    sheet.discs.push_back({print.origin + 1e3 * disc.centre, 1e3 * disc.radius});
  const Rectangle quiet = in_millimetres(pattern.bounds.grown(pattern.quiet_margin));
  for (int axis = 0; axis < 2; ++axis) {
    Vec2 zero = quiet.low;
    zero[axis] = 0;
    print.rulers[axis] =
        add_ruler(sheet, axis, print.origin + zero, 1e3 * pattern.bounds.high[axis]);
  }

  const Vec2 caption(page->x() / 2, print.origin.y() + needed.low.y() + kUnprintable + 1);
  sheet.labels.push_back(
      {caption + Vec2(0, 4), board_traits(board).caption, Sheet::Anchor::kMiddle});
  sheet.labels.push_back(
      {caption,
       fmt::format("Print at 100 %: the rulers must measure {:g} mm (x) and {:g} mm (y). "
                   "They start level with the board's origin.",
                   print.rulers.x(), print.rulers.y()),
       Sheet::Anchor::kMiddle});
  return print;
}

}  // namespace boresight::targets
