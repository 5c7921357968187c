#pragma once

#include "targets/aprilgrid/aprilgrid.h"
#include "targets/lattice/lattice.h"

namespace boresight::targets {

/// Data cells along one side of a tag, the border not counted.
inline constexpr int kTagCells = 6;

/// The 587 codes of the AprilTag family 36h11, indexed by id, in Kalibr's bit order: row by row
/// from the top-left cell as printed, most significant of the 36 bits first, 1 for white.
std::span<const std::uint64_t> tag36h11_codes();

struct Tag {
  int id = 0;
  int border_cells = 2;
  Quad quad;  ///< From the bottom-left corner as printed.
};

/// Reads a square as a tag, in any turn and with either border.
std::optional<Tag> read_tag(const GreyImage& image, const Quad& quad);

/// The lattice of an AprilGrid about one of its tags, as yet without bounds.
LatticeShape aprilgrid_shape(double tag_spacing, int border_cells);

struct PlacedTag {
  int id = 0;
  Site place;  ///< In tags from the seed.
};

/// The legible tags of a lattice that grew from an upright tag.
std::vector<PlacedTag> read_tags(const GreyImage& image, const Lattice& lattice, int border_cells);

/// A piece of an AprilGrid, as it is and not as a target file says.
struct SeenAprilGrid {
  std::vector<PlacedTag> tags;  ///< The seed is among them unless it became illegible.
  bool mirrored = false;
  std::vector<double> spacings;  ///< One measure of tagSpacing for each pair of tags in line.
  int border_cells = 2;
  /// The highest row of tags with any corners, counted from the seed's.
  int top_row = 0;
  /// That row is whole, and the image has room for another above it.
  bool ends_at_top = false;
};

/// Every piece of three tags or more. `likely_spacing` is merely tried first.
std::vector<SeenAprilGrid> survey_aprilgrids(Images images, double likely_spacing);
/// See BoardTraits::recognise.
Mismatch recognise_aprilgrid(Images images);

/// The ids of the board's tags that an image shows more than once, or mirrored as well, as in a
/// reflection or on a spare print.
std::vector<int> duplicate_tags(const cv::Mat& grey, const AprilGrid& board);

}  // namespace boresight::targets
