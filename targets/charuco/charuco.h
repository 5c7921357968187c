#pragma once

#include <array>

#include "targets/shared/dictionary.h"
#include "targets/shared/kind.h"

namespace boresight::targets {

/// OpenCV's checkerboard with a marker in each white square. Its corners are numbered and laid out
/// as a checkerboard's, so x runs down the print and y to the right.
struct Charuco {
  int squares_x = 5;
  int squares_y = 7;
  double square_size = 0.04;
  double marker_size = 0.024;
  std::string dictionary = "DICT_6X6_250";
  /// As before OpenCV 4.6: with an even number of rows, the top-left square is white.
  bool is_legacy = false;
  int first_id = 0;  ///< Of the top-left marker.

  static std::vector<Preset<Charuco>> presets();
  std::vector<Field> fields();
  void validate(const RejectField& reject) const;
  BoardTraits traits() const;
  std::vector<Vec3> points() const;
  Pattern pattern() const;
  /// At least two markers must say where on the board the corners lie.
  View find(Pyramid& pyramid, const Quad& seed, SeedSearch& search) const;
  Mismatch mismatch(Images images, const OtherKind& other_kind) const;
  static std::vector<Charuco> guess(Images images);

  /// The row and column of each marker's square, by its id less the first.
  std::vector<std::array<int, 2>> marker_places() const;
  double clearance() const;  ///< As in BoardTraits.
};

}  // namespace boresight::targets
