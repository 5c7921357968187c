#pragma once

#include "targets/shared/kind.h"

namespace boresight::targets {

/// Dark discs. Circle (r, c) has id r * cols + c and lies at x = r * spacing and y = c * spacing,
/// or in an asymmetric grid y = (2 c + r mod 2) * spacing.
struct CircleGrid {
  int cols = 7;
  int rows = 5;
  double spacing = 0.03;
  bool is_asymmetric = false;

  static std::vector<Preset<CircleGrid>> presets();
  std::vector<Field> fields();
  void validate(const RejectField& /*reject*/) const {}
  BoardTraits traits() const;
  std::vector<Vec3> points() const;
  Pattern pattern() const;
  /// The discs' centroids; none unless the whole grid is seen.
  View find(const cv::Mat& grey) const;
  Mismatch mismatch(Images images, const OtherKind& other_kind) const;
  static std::vector<CircleGrid> guess(Images images);
};

}  // namespace boresight::targets
