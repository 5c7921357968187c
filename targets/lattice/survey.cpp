#include "targets/lattice/survey.h"

#include <fmt/format.h>

#include "targets/lattice/search.h"

namespace boresight::targets {
namespace {

std::vector<SeenSquares> squares_in(const cv::Mat& image) {
  constexpr int kMinCorners = 12;  // The cells of a tag can look like fewer.
  std::vector<SeenSquares> boards;
  search_image(image, [&](Pyramid& pyramid, const Quad& seed, SeedSearch& search) {
    const Lattice lattice(pyramid, seed, LatticeShape::of_squares(kSurveyReach));
    const SiteBlock block = dense_extent(lattice);
    const auto [first, cols, rows] = block;
    if (std::min(cols, rows) < 3 || count_corners(lattice, block) < kMinCorners) {
      search.discourage(lattice);
      return false;
    }
    search.exclude(lattice);

    bool whole = count_corners(lattice, block) == cols * rows;
    for (int side = 0; side < 4; ++side)
      whole &= has_room(lattice, block, side, pyramid.level(0).size());
    boards.push_back({std::max(cols, rows), std::min(cols, rows), whole});
    return false;
  });

  return boards;
}

}  // namespace

bool has_room(const Lattice& lattice, const SiteBlock& block, int side, const ImageSize& size) {
  constexpr double kEdgeMargin = 5;  // Pixels. A corner nearer the edge may be there, unseen.
  return next_line(lattice, block, side, size, kEdgeMargin).inside ==
         (side < 2 ? block.rows : block.cols);
}

std::string SeenSquares::describe() const {
  return fmt::format("a checkerboard of {}{} x {} inner corners", whole ? "" : "at least ",
                     long_side, short_side);
}

std::vector<SeenSquares> survey_squares(Images images, int cols, int rows) {
  const auto rank = [&](const SeenSquares& board) {
    return std::pair(board.has_counts(cols, rows), board.long_side * board.short_side);
  };
  std::vector<SeenSquares> result;
  for (const cv::Mat& image : images) {
    const std::vector<SeenSquares> boards = squares_in(image);
    if (!boards.empty()) result.push_back(std::ranges::max(boards, {}, rank));
  }
  return result;
}

std::optional<SeenSquares> usual_size(const std::vector<SeenSquares>& boards) {
  // Negative, so that a tie goes to the larger.
  std::vector<std::pair<int, int>> sizes;
  for (const SeenSquares& board : boards) sizes.emplace_back(-board.long_side, -board.short_side);
  const auto size = most_common(sizes);
  if (!size) return std::nullopt;
  const bool whole = std::ranges::any_of(boards, [&](const SeenSquares& board) {
    return board.whole && board.has_counts(-size->first, -size->second);
  });
  return SeenSquares{-size->first, -size->second, whole};
}

}  // namespace boresight::targets
