#include "targets/charuco/charuco.h"

#include <fmt/format.h>

#include <opencv2/core.hpp>

#include "core/error.h"
#include "targets/lattice/search.h"
#include "targets/lattice/survey.h"

namespace boresight::targets {
namespace {

bool is_found_in(Images images, const Charuco& board) {
  const auto finds = [&](Pyramid& pyramid, const Quad& seed, SeedSearch& search) {
    return !board.find(pyramid, seed, search).corners.empty();
  };
  return std::ranges::any_of(images,
                             [&](const cv::Mat& grey) { return search_image(grey, finds); });
}

}  // namespace

std::vector<Preset<Charuco>> Charuco::presets() {
  return {{"charuco", {7, 9}}};
}

std::vector<Field> Charuco::fields() {
  return {{"squaresX", &squares_x, Role::kColumns},
          {"squaresY", &squares_y, Role::kRows},
          {"squareSize", &square_size, Role::kSize, "Metres. Measure it on the print."},
          {"markerSize", &marker_size, Role::kLength},
          {.key = "dictionary", .value = &dictionary, .choices = aruco_dictionary_names()},
          {.key = "legacyPattern", .value = &is_legacy, .is_optional = true},
          {"firstId", &first_id, Role::kFirstId, "The id of the top-left marker.", true}};
}

void Charuco::validate(const RejectField& reject) const {
  if (marker_size >= square_size)
    reject("markerSize", "a marker must be smaller than its square", "Give both in metres");
  if (first_id + marker_places().size() > aruco_dictionary(dictionary).codes.size())
    reject("dictionary", "it has too few markers for this board",
           "Check the counts of squares, or name a larger one");
}

double Charuco::clearance() const {
  // The markers in the two white squares are alike as far as their borders go.
  const double margin = (1 - marker_size / square_size) / 2;
  return std::min(0.5, std::sqrt(2.0) * (margin + marker_size / square_size / 16));
}

BoardTraits Charuco::traits() const {
  const std::string text =
      fmt::format("ChArUco board of {} x {} squares of {:g} mm{}", squares_x, squares_y,
                  square_size * 1e3, first_id > 0 ? fmt::format(" from id {}", first_id) : "");
  // The dictionaries of one family begin with the same codes.
  const ArucoDictionary& markers = aruco_dictionary(dictionary);
  return {.type = "charuco",
          .description = text,
          .caption =
              fmt::format("{}, with {:g} mm markers of {}.", text, 1e3 * marker_size, dictionary),
          .code_family = fmt::format("{} {}", markers.cells, markers.codes.front()),
          .codes = squares_x * squares_y / 2,
          .is_coded = true,
          .columns = squares_x - 1,
          .clearance = clearance(),
          // Its white is only the margin round its markers.
          .plain_radius = (square_size - marker_size) / 4};
}

std::vector<std::array<int, 2>> Charuco::marker_places() const {
  const int white = is_legacy && squares_y % 2 == 0 ? 0 : 1;
  std::vector<std::array<int, 2>> places;
  for (int row = 0; row < squares_y; ++row) {
    for (int col = (row + white) % 2; col < squares_x; col += 2) places.push_back({row, col});
  }
  return places;
}

std::vector<Vec3> Charuco::points() const {
  return grid_points(squares_y - 1, squares_x - 1, [&](int row, int col) {
    return Vec3(row * square_size, col * square_size, 0);
  });
}

Pattern Charuco::pattern() const {
  const ArucoDictionary& markers = aruco_dictionary(dictionary);
  const std::vector<std::array<int, 2>> places = marker_places();
  if (std::min(squares_x, squares_y) < 2 || !is_length(marker_size) ||
      !(marker_size < square_size) || first_id < 0 ||
      first_id + places.size() > markers.codes.size()) {
    throw Error(
        traits().description, "the markers cannot be drawn",
        fmt::format("Make them smaller than the squares, and use a dictionary of at least {}",
                    first_id + places.size()));
  }
  const double side = square_size;
  Pattern pattern{.bounds = {Vec2(-side, -side), side * Vec2(squares_y - 1, squares_x - 1)},
                  .quiet_margin = 0.5 * side};
  const int cells = markers.cells + 2;
  const double cell = marker_size / cells;
  for (int square = 0; square < squares_x * squares_y; ++square) {
    const std::array place{square / squares_x, square % squares_x};
    const Vec2 low = side * Vec2(place[0] - 1, place[1] - 1);
    const std::size_t id = std::ranges::find(places, place) - places.begin();
    if (id == places.size()) pattern.black.push_back({low, low.array() + side});
    for (int i = 0; i < cells * cells && id < places.size(); ++i) {
      const int row = i / cells;
      const int column = i % cells;
      const bool is_border = std::min(row, column) == 0 || std::max(row, column) == cells - 1;
      if (!is_border &&
          (markers.codes[first_id + id] >> ((cells - 1 - row) * markers.cells - column) & 1) != 0)
        continue;
      const Vec2 start = low + Vec2::Constant((side - marker_size) / 2) + cell * Vec2(row, column);
      pattern.black.push_back({start, start.array() + cell});
    }
  }
  return pattern;
}

Mismatch Charuco::mismatch(Images images, const OtherKind& /*other_kind*/) const {
  if (is_found_in(images, *this)) return std::nullopt;
  Charuco turned = *this;
  std::swap(turned.squares_x, turned.squares_y);
  if (is_found_in(images, turned))
    return BoardMismatch{
        "the markers show that squaresX and squaresY are swapped",
        fmt::format("Set squaresX: {} and squaresY: {}", turned.squares_x, turned.squares_y)};
  std::vector<cv::Mat> mirrored;
  for (const cv::Mat& image : images) cv::flip(image, mirrored.emplace_back(), 1);
  if (is_found_in(mirrored, *this) || is_found_in(mirrored, turned))
    return BoardMismatch{
        "the markers are mirrored",
        "Turn off the flip in the camera's driver, or print the board again unmirrored"};
  const auto seen = usual_size(survey_squares(images));
  if (!seen) return std::nullopt;
  return BoardMismatch{
      fmt::format("the images show {}, but its markers are not those of a {} from {}",
                  seen->describe(), traits().description, dictionary),
      "Check dictionary, markerSize, firstId, and that squaresX and squaresY count squares"};
}

}  // namespace boresight::targets
