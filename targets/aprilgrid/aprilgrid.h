#pragma once

#include "targets/shared/kind.h"

namespace boresight::targets {

/// Kalibr's grid of 36h11 tags. The origin is the first tag's bottom-left corner, x right, y up, z
/// towards the viewer. Corner ids run row by row over the lattice of 2 tag_rows by 2 tag_cols
/// corners.
struct AprilGrid {
  int tag_cols = 6;
  int tag_rows = 6;
  double tag_size = 0.088;   ///< Metres, over the outer black edge.
  double tag_spacing = 0.3;  ///< The gap as a fraction of tag_size.
  int border_cells = 2;      ///< Width of a tag's black border when drawn; detection takes either.
  int first_id = 0;          ///< Of the bottom-left tag.

  static std::vector<Preset<AprilGrid>> presets();
  std::vector<Field> fields();
  void validate(const RejectField& reject) const;
  BoardTraits traits() const;
  std::vector<Vec3> points() const;
  Pattern pattern() const;
  bool has_tag(int id) const { return id >= first_id && id < first_id + tag_cols * tag_rows; }
  /// The seed must be a tag of this board, and the tags around it must bear that out.
  View find(Pyramid& pyramid, const Quad& seed, SeedSearch& search) const;
  Mismatch mismatch(Images images, const OtherKind& other_kind) const;
  static std::vector<AprilGrid> guess(Images images);
};

}  // namespace boresight::targets
