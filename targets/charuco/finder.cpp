#include <bit>

#include "targets/charuco/charuco.h"
#include "targets/charuco/markers.h"
#include "targets/lattice/extent.h"
#include "targets/lattice/search.h"

namespace boresight::targets {
namespace {

/// The marker in a white square whose first corner is the top-left one, as printed. Its id counts
/// from the board's first.
std::optional<int> read_marker(const Charuco& board, const GreyImage& image, const Quad& square) {
  const ArucoDictionary& dictionary = aruco_dictionary(board.dictionary);
  const std::uint64_t cells =
      read_marker_cells(image, square, dictionary.cells, board.marker_size / board.square_size);
  for (int id = 0; id < std::min<int>(board.squares_x * board.squares_y / 2 + 1,
                                      static_cast<int>(dictionary.codes.size()) - board.first_id);
       ++id) {
    if (std::popcount(dictionary.codes[board.first_id + id] ^ cells) <=
        0.6 * dictionary.correctable)
      return id;
  }
  return std::nullopt;
}

/// Each way of laying the board on the lattice that a marker speaks for, once for each marker.
std::vector<Numbering> marker_votes(const Charuco& board, const GreyImage& image,
                                    const Lattice& lattice) {
  const std::vector<std::array<int, 2>> places = board.marker_places();
  std::vector<Numbering> votes;
  for_white_squares(lattice, [&](const Site& site, int turn, const Quad& square) {
    const std::optional<int> id = read_marker(board, image, square);
    if (!id || *id >= std::ssize(places)) return;
    const Numbering here = Numbering::at_corner({site, 2, 2}, turn);
    votes.push_back(
        {here.site(1 - places[*id][0], 1 - places[*id][1]), here.next_row, here.next_col});
  });
  return votes;
}

}  // namespace

std::uint64_t read_marker_cells(const GreyImage& image, const Quad& square, int cells,
                                double size) {
  const int side = cells + 2;
  const Mat3 H = square.homography();
  const auto at = [&](double row, double column) {
    const Vec3 point = H * Vec3(0.5 + size * ((row + 0.5) / side - 0.5),
                                0.5 + size * ((column + 0.5) / side - 0.5), 1);
    return image.at(point.head<2>() / point.z());
  };
  // Half way between the black border and the white round it.
  const double margin = 0.5 + 0.25 * side * (1 / size - 1);
  double threshold = 0;
  for (int i = 0; i < side; ++i)
    threshold += (at(0, i) + at(side - 1, i) + at(i, 0) + at(i, side - 1) + at(-margin, i) +
                  at(side - 1 + margin, i) + at(i, -margin) + at(i, side - 1 + margin)) /
                 (8.0 * side);
  std::uint64_t bits = 0;
  for (int row = 1; row + 1 < side; ++row) {
    for (int column = 1; column + 1 < side; ++column)
      bits = bits << 1 | (at(row, column) > threshold ? 1 : 0);
  }
  return bits;
}

View Charuco::find(Pyramid& pyramid, const Quad& seed, SeedSearch& search) const {
  constexpr int kFewestMarkers = 2;  // One could be a misreading.
  Lattice lattice(pyramid, seed,
                  LatticeShape::of_squares(std::max(squares_x, squares_y), clearance()));
  lattice.refine(pyramid);
  // OpenCV changed where the markers of some boards lie, and prints of both kinds are about.
  Charuco other = *this;
  other.is_legacy = !is_legacy;
  std::optional<Numbering> best;
  std::ptrdiff_t most = kFewestMarkers - 1;
  for (const Charuco& layout : {*this, other}) {
    const std::vector<Numbering> votes = marker_votes(layout, pyramid.level(0), lattice);
    for (const Numbering& vote : votes) {
      const std::ptrdiff_t count = std::ranges::count(votes, vote);
      if (count <= most || 4 * count < 3 * std::ssize(votes)) continue;
      most = count;
      best = vote;
    }
  }
  if (!best) {
    search.discourage(lattice);
    return {};
  }
  search.exclude(lattice);
  lattice.drop_disturbed();
  return {.corners = best->corners(lattice, squares_y - 1, squares_x - 1)};
}

}  // namespace boresight::targets
