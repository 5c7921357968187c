#include "targets/aprilgrid/tags.h"
#include "targets/lattice/extent.h"
#include "targets/lattice/search.h"

namespace boresight::targets {

constexpr struct AprilGridFinderOptions {
  int min_tags = 2;  ///< One tag could be a stray copy, or a misreading.
  /// A misprinted tag may be outvoted. Under a wrong tagCols all rows but the seed's are misplaced.
  int tags_per_misplaced_tag = 8;
} kAprilGridFinder;

LatticeShape aprilgrid_shape(double tag_spacing, int border_cells) {
  // The nearest data cell lies diagonally inside the corner.
  return {tag_spacing,
          std::min(tag_spacing, std::sqrt(2.0) * border_cells / (kTagCells + 2 * border_cells))};
}

View AprilGrid::find(Pyramid& pyramid, const Quad& seed, SeedSearch& search) const {
  const GreyImage image = pyramid.level(0);
  const auto tag = read_tag(image, seed);
  if (!tag || !has_tag(tag->id)) return {};

  LatticeShape shape = aprilgrid_shape(tag_spacing, tag->border_cells);
  const int place = tag->id - first_id;
  shape.first = {-2 * (place % tag_cols), -2 * (place / tag_cols)};
  shape.last = shape.first + Site{2 * tag_cols - 1, 2 * tag_rows - 1};
  Lattice lattice(pyramid, tag->quad, shape);
  lattice.refine(pyramid);

  const std::vector<PlacedTag> tags = read_tags(image, lattice, tag->border_cells);
  const auto in_place = std::ranges::count_if(tags, [&](const PlacedTag& other) {
    return other.id == tag->id + other.place.row * tag_cols + other.place.col;
  });
  if (in_place < kAprilGridFinder.min_tags ||
      kAprilGridFinder.tags_per_misplaced_tag * (std::ssize(tags) - in_place) > in_place) {
    search.discourage(lattice);
    return {};
  }
  search.exclude(lattice);
  lattice.drop_disturbed();

  const Numbering by_rows{shape.first, {0, 1}, {1, 0}};
  return {.corners = by_rows.corners(lattice, 2 * tag_rows, 2 * tag_cols)};
}

}  // namespace boresight::targets
