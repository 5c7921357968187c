#include <Eigen/LU>
#include <deque>
#include <map>
#include <set>

#include "targets/circles/discs.h"

namespace boresight::targets {
namespace {

constexpr struct CircleFinderOptions {
  double max_radius_ratio = 1.8;  ///< Between neighbours, which perspective may cause.
  double step_tolerance = 0.3;    ///< From where a neighbour is expected, in steps of the lattice.
  std::size_t max_blobs = 3000;   ///< The largest are kept, which bounds the work on clutter.
  double sigma_floor = 0.02;      ///< Pixels; see LatticeOptions.
} kCircleFinder;

using GridSite = std::array<int, 2>;
using BlobLattice = std::map<GridSite, std::size_t>;

/// From one blob to another, in the board's own shape and in radii. Each ellipse tells how the
/// board is foreshortened where it lies, so this needs no lens.
Vec2 step_between(const Blob& from, const Blob& to) {
  return 0.5 * (from.axes.inverse() + to.axes.inverse()) * (to.centre - from.centre);
}

bool could_be_neighbours(const Blob& a, const Blob& b) {
  return std::abs(std::log(a.radius() / b.radius())) < std::log(kCircleFinder.max_radius_ratio) &&
         (a.centre - b.centre).norm() > 0.8 * std::min(a.radius(), b.radius());
}

/// The square lattice about a blob. Its second axis is anticlockwise on screen from its first.
BlobLattice grow_blobs(std::span<const Blob> blobs, std::size_t seed) {
  Vec2 first = Vec2::Constant(INFINITY);
  for (const Blob& other : blobs) {
    if (could_be_neighbours(blobs[seed], other) &&
        step_between(blobs[seed], other).norm() < first.norm())
      first = step_between(blobs[seed], other);
  }
  BlobLattice lattice{{{0, 0}, seed}};
  if (!(first.norm() > 2 && first.norm() < 20)) return lattice;
  std::vector<bool> taken(blobs.size());
  taken[seed] = true;
  std::deque<std::pair<GridSite, Vec2>> open{{{0, 0}, first}};  // With the first axis there.
  for (; !open.empty(); open.pop_front()) {
    const auto [site, axis] = open.front();
    const Blob& from = blobs[lattice.at(site)];
    for (const GridSite& way : {GridSite{1, 0}, GridSite{0, 1}, GridSite{-1, 0}, GridSite{0, -1}}) {
      const GridSite next{site[0] + way[0], site[1] + way[1]};
      if (lattice.contains(next)) continue;
      const Mat2 turn = (Mat2() << way[0], way[1], -way[1], way[0]).finished();
      std::optional<std::size_t> best;
      double least = kCircleFinder.step_tolerance * axis.norm();
      for (std::size_t i = 0; i < blobs.size(); ++i) {
        const double miss = taken[i] || !could_be_neighbours(from, blobs[i])
                                ? INFINITY
                                : (step_between(from, blobs[i]) - turn * axis).norm();
        if (miss >= least) continue;
        least = miss;
        best = i;
      }
      if (!best) continue;
      taken[lattice[next] = *best] = true;
      open.emplace_back(next,
                        0.3 * axis + 0.7 * turn.transpose() * step_between(from, blobs[*best]));
    }
  }
  return lattice;
}

/// The blob of each of the board's circles, if the board lies on the lattice in one place only.
std::vector<std::size_t> lay_on_lattice(const CircleGrid& board, const BlobLattice& lattice,
                                        std::span<const Blob> blobs) {
  // An asymmetric grid is a square lattice along its diagonals.
  std::vector<GridSite> sites;
  for (const Vec3& point : board.points()) {
    const int x = static_cast<int>(std::lround(point.x() / board.spacing));
    const int y = static_cast<int>(std::lround(point.y() / board.spacing));
    sites.push_back(board.is_asymmetric ? GridSite{(x + y) / 2, (y - x) / 2} : GridSite{x, y});
  }
  std::vector<std::vector<std::size_t>> ways;
  for (int turn = 0; turn < 4; ++turn) {
    for (const auto& [origin, blob] : lattice) {
      std::vector<std::size_t> way;
      for (const GridSite& site : sites) {
        const auto found = lattice.find({origin[0] + site[0], origin[1] + site[1]});
        if (found == lattice.end()) break;
        way.push_back(found->second);
      }
      if (way.size() == sites.size()) ways.push_back(std::move(way));
    }
    for (GridSite& site : sites) site = {-site[1], site[0]};
  }
  const auto is_same = [&](const std::vector<std::size_t>& way) {
    return std::ranges::is_permutation(way, ways.front());
  };
  if (ways.empty() || !std::ranges::all_of(ways, is_same)) return {};
  return std::ranges::min(ways, {}, [&](const std::vector<std::size_t>& way) {
    return blobs[way.front()].centre.sum();
  });
}

std::vector<Blob> largest_blobs(const cv::Mat& grey) {
  std::vector<Blob> blobs = find_blobs(grey);
  std::ranges::stable_sort(blobs, std::greater(), &Blob::radius);
  blobs.resize(std::min(blobs.size(), kCircleFinder.max_blobs));
  return blobs;
}

/// Calls `visit` with the lattice about each blob that is not in several already, until it returns
/// true.
template <class Visit>
void for_blob_lattices(std::span<const Blob> blobs, const Visit& visit) {
  std::vector<int> tries(blobs.size());
  for (std::size_t seed = 0; seed < blobs.size(); ++seed) {
    if (tries[seed] >= 4) continue;
    const BlobLattice lattice = grow_blobs(blobs, seed);
    for (const auto& [site, blob] : lattice) ++tries[blob];
    if (visit(lattice)) return;
  }
}

/// The columns, the rows and the asymmetry of each grid that would be all of this lattice.
std::vector<std::array<int, 3>> grids_filling(const BlobLattice& lattice) {
  const auto extent = [&](int a, int b) {
    const auto along = [&](const auto& entry) { return a * entry.first[0] + b * entry.first[1]; };
    const auto [low, high] = std::ranges::minmax_element(lattice, {}, along);
    return along(*high) - along(*low) + 1;
  };
  const int count = static_cast<int>(lattice.size());
  const int long_side = std::max(extent(1, 0), extent(0, 1));
  if (extent(1, 0) * extent(0, 1) == count) return {{long_side, count / long_side, 0}};
  // An asymmetric grid's rows run along one of the lattice's diagonals.
  std::vector<std::array<int, 3>> grids;
  for (const int way : {1, -1}) {
    if (extent(1, way) % 2 == 0 && extent(1, way) / 2 * extent(1, -way) == count)
      grids.push_back({extent(1, way) / 2, extent(1, -way), 1});
  }
  return grids;
}

}  // namespace

std::vector<CircleGrid> CircleGrid::guess(Images images) {
  constexpr std::size_t kLeastCircles = 12;  // Fewer are some buttons or lamps.
  std::set<std::array<int, 3>> seen;
  for (const cv::Mat& image : images) {
    BlobLattice largest;
    for_blob_lattices(largest_blobs(image), [&](const BlobLattice& lattice) {
      if (lattice.size() > largest.size()) largest = lattice;
      return false;
    });
    if (largest.size() < kLeastCircles) continue;
    for (const std::array<int, 3>& grid : grids_filling(largest)) seen.insert(grid);
  }
  std::vector<CircleGrid> boards;
  for (const auto& [cols, rows, is_asymmetric] : seen) {
    if (std::min(cols, rows) >= 3)
      boards.push_back({.cols = cols, .rows = rows, .is_asymmetric = is_asymmetric != 0});
  }
  return boards;
}

SeenCircles find_circles(const CircleGrid& board, const cv::Mat& grey) {
  const std::vector<Blob> blobs = largest_blobs(grey);
  SeenCircles seen;
  for_blob_lattices(blobs, [&](const BlobLattice& lattice) {
    seen.largest_lattice = std::max(seen.largest_lattice, lattice.size());
    if (std::ssize(lattice) < board.rows * board.cols) return false;
    const std::vector<std::size_t> way = lay_on_lattice(board, lattice, blobs);
    for (int id = 0; id < std::ssize(way); ++id) {
      const std::optional<Outline> outline = trace_outline(GreyImage(grey), blobs[way[id]]);
      if (!outline) continue;
      const double weight =
          kCircleFinder.sigma_floor / std::hypot(kCircleFinder.sigma_floor, outline->sigma);
      seen.centroids.push_back(
          {outline->centroid, id, static_cast<float>(weight), static_cast<float>(outline->blur)});
      seen.areas.push_back(outline->area);
    }
    return !way.empty();
  });
  return seen;
}

}  // namespace boresight::targets
