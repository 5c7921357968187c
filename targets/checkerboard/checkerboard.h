#pragma once

#include "targets/shared/kind.h"

namespace boresight::targets {

/// Counts are of inner corners. As in Kalibr, corner (r, c) has id r * cols + c and lies at
/// x = r * row_spacing, y = c * col_spacing; z points towards the viewer.
struct Checkerboard {
  int cols = 9;
  int rows = 6;
  double row_spacing = 0.025;  ///< Metres.
  double col_spacing = 0.025;

  static std::vector<Preset<Checkerboard>> presets();
  std::vector<Field> fields();
  void validate(const RejectField& /*reject*/) const {}
  BoardTraits traits() const;
  std::vector<Vec3> points() const;
  Pattern pattern() const;
  /// A piece that the board's edges do not place is floating. Where colours tell a whole board's
  /// turns apart, the square between corners (0, 0) and (1, 1) is dark.
  View find(Pyramid& pyramid, const Quad& seed, SeedSearch& search) const;
  Mismatch mismatch(Images images, const OtherKind& other_kind) const;
  static std::vector<Checkerboard> guess(Images images);
};

}  // namespace boresight::targets
