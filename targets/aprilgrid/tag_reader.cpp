#include <algorithm>
#include <array>

#include "targets/aprilgrid/tags.h"
#include "targets/shared/dictionary.h"

namespace boresight::targets {
namespace {

constexpr struct TagReaderOptions {
  /// Codes differ in 11 cells or more. Allowing two, random cells pass once in 170,000 readings.
  int max_wrong_cells = 2;
  int max_light_border_cells = 3;  ///< Of the 28 in the border's innermost ring.
  /// Gives back some of the contrast that blur takes from a cell unlike its neighbours.
  float sharpening = 0.2F;
} kTagReader;

constexpr int kSide = kTagCells + 2;  // With the border's innermost ring.
constexpr int kCells = kSide * kSide;

/// Where a tag is sampled, in its unit square: the cells row by row from the top, and then the four
/// wedges about each corner.
struct TagSamples {
  using Values = std::array<float, kCells + 16>;

  constexpr explicit TagSamples(int border_cells) {
    constexpr float kIntoWedge = 0.05F;
    const auto middle = [=](int cell) {
      return (static_cast<float>(cell + border_cells) - 0.5F) /
             static_cast<float>(kTagCells + 2 * border_cells);
    };
    for (int i = 0; i < kCells; ++i) {
      u[i] = middle(i % kSide);
      v[i] = 1 - middle(i / kSide);
    }
    for (int i = 0; i < 16; ++i) {
      u[kCells + i] = ((i & 4) != 0 ? 1.0F : 0.0F) + ((i & 1) != 0 ? kIntoWedge : -kIntoWedge);
      v[kCells + i] = ((i & 8) != 0 ? 1.0F : 0.0F) + ((i & 2) != 0 ? kIntoWedge : -kIntoWedge);
    }
  }

  Values read(const GreyImage& image, const Mat3& homography) const {
    std::array<float, 9> H{};
    std::copy_n(homography.data(), H.size(), H.begin());
    Values x;
    Values y;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const float scale = 1 / (H[2] * u[i] + H[5] * v[i] + H[8]);
      x[i] = scale * (H[0] * u[i] + H[3] * v[i] + H[6]);
      y[i] = scale * (H[1] * u[i] + H[4] * v[i] + H[7]);
    }
    return image.at(x, y);
  }

  Values u{};
  Values v{};
};

/// The 36 data cells of a square whose first corner is taken as the bottom-left one, in the order
/// of tag36h11_codes(). Nothing if it lacks a dark border of that width, which is 1 or 2.
std::optional<std::uint64_t> read_cells(const GreyImage& image, const Quad& quad,
                                        int border_cells) {
  static constexpr std::array kSamples{TagSamples(1), TagSamples(2)};
  const TagSamples& samples = kSamples[border_cells - 1];
  const TagSamples::Values values = samples.read(image, quad.homography());
  // The mean of a corner's four wedges is a threshold that follows the light.
  std::array<float, 4> grey{};
  for (int i = 0; i < 16; ++i) grey[i / 4] += values[kCells + i] / 4;

  float light[kSide][kSide];
  for (int row = 0; row < kSide; ++row) {
    const float v = samples.v[row * kSide];
    const float left = grey[0] + v * (grey[2] - grey[0]);
    const float right = grey[1] + v * (grey[3] - grey[1]);
    for (int col = 0; col < kSide; ++col)
      light[row][col] = values[row * kSide + col] - (left + samples.u[col] * (right - left));
  }
  int light_border = 0;
  for (int i = 0; i + 1 < kSide; ++i) {
    for (const float cell :
         {light[0][i], light[i][kSide - 1], light[kSide - 1][i + 1], light[i + 1][0]})
      light_border += cell > 0 ? 1 : 0;
  }
  if (light_border > kTagReader.max_light_border_cells) return std::nullopt;

  std::uint64_t cells = 0;
  for (int row = 1; row <= kTagCells; ++row) {
    for (int col = 1; col <= kTagCells; ++col) {
      const float around =
          light[row - 1][col] + light[row + 1][col] + light[row][col - 1] + light[row][col + 1];
      const float sharpened =
          light[row][col] + kTagReader.sharpening * (4 * light[row][col] - around);
      cells = cells << 1 | (sharpened > 0 ? 1 : 0);
    }
  }
  return cells;
}

/// The id whose code is within the allowed Hamming distance of the cells.
std::optional<int> match_code(std::uint64_t cells) {
  const auto codes = tag36h11_codes();
  for (std::size_t id = 0; id < codes.size(); ++id) {
    // Clearing the lowest bits is quicker than counting them without a popcount instruction.
    std::uint64_t wrong = codes[id] ^ cells;
    for (int i = 0; i < kTagReader.max_wrong_cells; ++i) wrong &= wrong - 1;
    if (wrong == 0) return static_cast<int>(id);
  }
  return std::nullopt;
}

}  // namespace

std::span<const std::uint64_t> tag36h11_codes() {
  // OpenCV holds each tag upside down, so its cells come in the reverse order.
  static const std::vector<std::uint64_t> codes = [] {
    std::vector<std::uint64_t> upright;
    for (const std::uint64_t code : aruco_dictionary("DICT_APRILTAG_36h11").codes) {
      std::uint64_t& cells = upright.emplace_back(0);
      for (int i = 0; i < kTagCells * kTagCells; ++i) cells = cells << 1 | (code >> i & 1);
    }
    return upright;
  }();
  return codes;
}

std::optional<Tag> read_tag(const GreyImage& image, const Quad& quad) {
  for (const int border_cells : {2, 1}) {
    for (int quarters = 0; quarters < 4; ++quarters) {
      const Quad turned = quad.turned(quarters);
      const auto cells = read_cells(image, turned, border_cells);
      if (!cells || *cells == 0) break;
      if (const auto id = match_code(*cells)) return Tag{*id, border_cells, turned};
    }
  }
  return std::nullopt;
}

std::vector<PlacedTag> read_tags(const GreyImage& image, const Lattice& lattice, int border_cells) {
  std::vector<PlacedTag> tags;
  for (const Site& site : lattice.sites()) {
    if (site.col % 2 != 0 || site.row % 2 != 0) continue;
    const auto square = lattice.square(site);
    const auto cells = square ? read_cells(image, *square, border_cells) : std::nullopt;
    const auto id = cells ? match_code(*cells) : std::nullopt;
    if (id) tags.push_back({*id, {site.col / 2, site.row / 2}});
  }
  return tags;
}

}  // namespace boresight::targets
