#include <algorithm>
#include <limits>
#include <map>
#include <set>
#include <utility>

#include "math/statistics.h"
#include "targets/charuco/charuco.h"
#include "targets/charuco/markers.h"
#include "targets/lattice/search.h"
#include "targets/lattice/survey.h"
#include "targets/shared/id_groups.h"

namespace boresight::targets {
namespace {

constexpr struct CharucoGuessOptions {
  /// Those of markers that fill four fifths of a square; see Charuco::clearance().
  double clearance = 0.2;
  /// Of a piece. The codes of a small dictionary turn up by chance, but not so many in their
  /// places.
  std::size_t least_markers = 3;
  int most_squares = 40;  ///< Along a side.
  int most_unread = 4;    ///< Of a board's first markers, in every image of it.
} kCharucoGuess;

/// A marker's side over its square's: where the white margin ends, on the way in from the middle of
/// each side.
std::optional<double> marker_share(const GreyImage& image, const Quad& square) {
  constexpr int kProfileSteps = 40;  // To the square's centre.
  const Mat3 H = square.homography();
  std::array<double, kProfileSteps> levels{};
  for (int step = 0; step < kProfileSteps; ++step) {
    const double in = 0.5 * (step + 0.5) / kProfileSteps;
    for (const double along : {0.4, 0.5, 0.6}) {
      for (const Vec3& place : {Vec3(in, along, 1), Vec3(1 - in, along, 1), Vec3(along, in, 1),
                                Vec3(along, 1 - in, 1)}) {
        const Vec3 point = H * place;
        levels[step] += image.at(point.head<2>() / point.z());
      }
    }
  }
  const auto* const white = std::max_element(levels.begin(), levels.begin() + kProfileSteps / 3);
  const double middle = (*white + *std::min_element(white, levels.cend())) / 2;
  const auto* const dark =
      std::find_if(white, levels.cend(), [&](double level) { return level < middle; });
  if (dark == levels.end()) return std::nullopt;
  return 1 - (static_cast<double>(dark - levels.begin()) + 0.5 -
              (middle - *dark) / (dark[-1] - *dark)) /
                 kProfileSteps;
}

struct SeenMarker {
  int id = 0;
  Numbering axes;  ///< From the top-left corner of its square.
};

/// A piece of a lattice of squares, and what each dictionary reads in it.
struct MarkedPiece {
  SiteBlock block;
  double marker_share = 0;
  std::map<std::string, std::vector<SeenMarker>> markers;
};

/// The largest dictionary of each family. The smaller ones begin with the same codes.
std::vector<std::string> dictionary_families() {
  std::vector<std::string> names = aruco_dictionary_names();
  std::erase_if(names, [](const std::string& name) {
    return name.ends_with("_50") || name.ends_with("_100") || name.ends_with("_250");
  });
  return names;
}

std::optional<MarkedPiece> read_piece(const GreyImage& image, const Lattice& lattice) {
  std::vector<double> shares;
  for_white_squares(lattice, [&](const Site&, int turn, const Quad& square) {
    if (const auto share = turn == 0 ? marker_share(image, square) : std::nullopt)
      shares.push_back(*share);
  });
  if (shares.size() < kCharucoGuess.least_markers) return std::nullopt;
  MarkedPiece piece{dense_extent(lattice), median(shares)};
  for (const std::string& name : dictionary_families()) {
    const ArucoDictionary& dictionary = aruco_dictionary(name);
    for_white_squares(lattice, [&](const Site& site, int turn, const Quad& square) {
      const auto code = std::ranges::find(
          dictionary.codes, read_marker_cells(image, square, dictionary.cells, piece.marker_share));
      if (code != dictionary.codes.end())
        piece.markers[name].push_back({static_cast<int>(code - dictionary.codes.begin()),
                                       Numbering::at_corner({site, 2, 2}, turn)});
    });
  }
  return piece;
}

std::vector<MarkedPiece> survey_markers(Images images) {
  std::vector<MarkedPiece> pieces;
  const auto survey = [&](Pyramid& pyramid, const Quad& seed, SeedSearch& search) {
    const Lattice lattice(pyramid, seed,
                          LatticeShape::of_squares(kSurveyReach, kCharucoGuess.clearance));
    std::optional<MarkedPiece> piece = read_piece(pyramid.level(0), lattice);
    piece ? search.exclude(lattice) : search.discourage(lattice);
    if (piece) pieces.push_back(std::move(*piece));
    return false;
  };
  for (const cv::Mat& image : images) search_image(image, survey);
  return pieces;
}

/// How a board with enough rows explains the pieces.
struct LayoutSupport {
  std::size_t markers = 0;  ///< That lie in their places.
  int overhangs = 0;        ///< Pieces that would reach past the top or a side of the board.
  std::vector<int> rows;    ///< The rows of squares that each piece needs.
  std::vector<double> shares;
};

LayoutSupport support_for(const Charuco& board, std::span<const MarkedPiece> pieces) {
  const std::vector<std::array<int, 2>> places = board.marker_places();
  LayoutSupport support;
  for (const MarkedPiece& piece : pieces) {
    const auto markers = piece.markers.find(board.dictionary);
    if (markers == piece.markers.end()) continue;
    std::vector<Numbering> votes;
    for (const auto& [code, axes] : markers->second) {
      if (const int id = code - board.first_id; id >= 0 && id < std::ssize(places))
        votes.push_back(
            {axes.site(1 - places[id][0], 1 - places[id][1]), axes.next_row, axes.next_col});
    }
    const auto count = [&](const Numbering& vote) { return std::ranges::count(votes, vote); };
    const auto best = std::ranges::max_element(votes, {}, count);
    if (best == votes.end() || std::cmp_less(count(*best), kCharucoGuess.least_markers)) continue;
    const auto row_of = [&](const Site& site) {
      return (site.col - best->origin.col) * best->next_row.col +
             (site.row - best->origin.row) * best->next_row.row;
    };
    const auto col_of = [&](const Site& site) {
      return (site.col - best->origin.col) * best->next_col.col +
             (site.row - best->origin.row) * best->next_col.row;
    };
    const auto& [first, cols, rows] = piece.block;
    const auto is_off = [&](const Site& site) {
      return row_of(site) < 0 || col_of(site) < 0 || col_of(site) > board.squares_x - 2;
    };
    support.overhangs += is_off(first) || is_off(first + Site{cols - 1, rows - 1}) ? 1 : 0;
    support.markers += count(*best);
    support.rows.push_back(2 + std::max(row_of(first), row_of(first + Site{cols - 1, rows - 1})));
    support.shares.push_back(piece.marker_share);
  }
  return support;
}

/// The smallest of its family that has enough markers, since no image can tell them apart.
std::string smallest_dictionary(const Charuco& board) {
  const ArucoDictionary& family = aruco_dictionary(board.dictionary);
  for (const std::string& name : aruco_dictionary_names()) {
    const ArucoDictionary& own = aruco_dictionary(name);
    if (own.cells == family.cells && own.codes.front() == family.codes.front() &&
        own.codes.size() >= board.first_id + board.marker_places().size())
      return name;
  }
  return board.dictionary;
}

/// The lowest and the highest id in a piece, under the dictionary that reads most of it. Markers
/// that are read by chance have ids far from those of all their neighbours.
std::pair<int, int> marker_ids(const MarkedPiece& piece) {
  const auto most = std::ranges::max_element(piece.markers, {},
                                             [](const auto& entry) { return entry.second.size(); });
  if (most == piece.markers.end()) return {0, -1};
  std::pair ids{std::numeric_limits<int>::max(), -1};
  for (const SeenMarker& marker : most->second) {
    const auto is_next = [&](const SeenMarker& other) {
      return std::abs(other.id - marker.id) == 1;
    };
    if (std::ranges::any_of(most->second, is_next))
      ids = {std::min(ids.first, marker.id), std::max(ids.second, marker.id)};
  }
  return ids;
}

/// The boards that explain the pieces of one run of ids. Of first ids that do so equally well, the
/// earliest in the list is taken.
std::vector<Charuco> guess_layouts(std::span<const MarkedPiece> pieces,
                                   std::span<const int> first_ids) {
  Charuco best;
  LayoutSupport most;
  Charuco trial{.squares_y = kCharucoGuess.most_squares};
  for (const int first_id : first_ids) {
    trial.first_id = first_id;
    for (const std::string& name : dictionary_families()) {
      trial.dictionary = name;
      for (trial.squares_x = 3; trial.squares_x <= kCharucoGuess.most_squares; ++trial.squares_x) {
        for (const bool is_legacy : {false, true}) {
          trial.is_legacy = is_legacy;
          LayoutSupport support = support_for(trial, pieces);
          if (std::pair(support.markers, -support.overhangs) >
              std::pair(most.markers, -most.overhangs))
            std::tie(best, most) = std::pair(trial, support);
        }
      }
    }
  }
  // A piece may be cut short, or have a line of chance corners at its rim. The detector decides.
  std::vector<Charuco> boards;
  for (const int rows : std::set<int>(most.rows.begin(), most.rows.end())) {
    if (rows < 3 || (best.is_legacy && rows % 2 != 0)) continue;
    Charuco board = best;
    board.squares_y = rows;
    board.marker_size = std::round(100 * median(most.shares)) / 100 * board.square_size;
    board.dictionary = smallest_dictionary(board);
    if (board.first_id + board.marker_places().size() <=
        aruco_dictionary(board.dictionary).codes.size())
      boards.push_back(board);
  }
  return boards;
}

}  // namespace

std::vector<Charuco> Charuco::guess(Images images) {
  std::vector<MarkedPiece> pieces = survey_markers(images);
  std::erase_if(pieces, [](const MarkedPiece& piece) { return marker_ids(piece).second < 0; });
  std::vector<Charuco> boards;
  for (const std::vector<MarkedPiece>& own : group_by_ids(std::move(pieces), marker_ids)) {
    // Only the inner squares are read, so up to a row of markers and one more come before those.
    const int lowest = marker_ids(own.front()).first;
    const int reach =
        kCharucoGuess.most_unread + std::max(own.front().block.cols, own.front().block.rows);
    std::vector<int> first_ids;
    if (boards.empty() && lowest <= reach) first_ids.push_back(0);
    for (int id = lowest; id > std::max(0, lowest - reach); --id) first_ids.push_back(id);
    std::ranges::move(guess_layouts(own, first_ids), std::back_inserter(boards));
  }
  return boards;
}

}  // namespace boresight::targets
