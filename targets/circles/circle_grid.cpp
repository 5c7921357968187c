#include <fmt/format.h>

#include "core/error.h"
#include "math/statistics.h"
#include "targets/circles/discs.h"

namespace boresight::targets {
namespace {

/// Perspective and distortion both move a disc's centroid away from the image of its centre c:
///   pixel = measured centroid - (centroid of project(rim) - project(c))
void centre_circles(const CircleGrid& board, const cv::Mat& grey, const BoardProjection& project,
                    View& view) {
  constexpr int kSides = 48;
  const SeenCircles seen = find_circles(board, grey);
  const std::vector<Vec3> points = board.points();
  if (seen.centroids.size() != view.corners.size()) return;
  for (std::size_t i = 0; i < view.corners.size(); ++i) {
    Corner& corner = view.corners[i] = seen.centroids[i];
    const Vec2 centre = points[corner.id].head<2>();
    // The target file need not give the radius: the disc's area does.
    double radius = 0.25 * board.spacing;
    std::optional<Outline> predicted;
    for (int round = 0; round < 3; ++round) {
      std::vector<Vec2> rim;
      for (int side = 0; side < kSides; ++side) {
        if (const auto pixel = project(centre + radius * Vec2(std::cos(2 * kPi * side / kSides),
                                                              std::sin(2 * kPi * side / kSides))))
          rim.push_back(*pixel);
      }
      predicted = rim.size() == kSides ? std::optional(outline_of(rim)) : std::nullopt;
      if (predicted) radius *= std::sqrt(seen.areas[i] / predicted->area);
    }
    if (const std::optional<Vec2> middle = project(centre); predicted && middle)
      corner.pixel -= predicted->centroid - *middle;
  }
}

}  // namespace

std::vector<Preset<CircleGrid>> CircleGrid::presets() {
  return {{"circles", {}}, {"asymmetric-circles", {.cols = 4, .rows = 11, .is_asymmetric = true}}};
}

std::vector<Field> CircleGrid::fields() {
  return {{"targetCols", &cols, Role::kColumns, "The circles of one row."},
          {"targetRows", &rows, Role::kRows},
          {"spacingMeters", &spacing, Role::kSize, "From row to row. Measure it on the print."},
          {"asymmetricGrid", &is_asymmetric}};
}

BoardTraits CircleGrid::traits() const {
  const std::string text = fmt::format("{} x {} {}grid of circles, with a spacing of {:g} mm", cols,
                                       rows, is_asymmetric ? "asymmetric " : "", spacing * 1e3);
  return {.type = "circlegrid",
          .description = text,
          .caption = text + '.',
          .remove_bias = std::bind_front(centre_circles, *this),
          .bias_removed = "circles were moved from their centroids to their centres"};
}

std::vector<Vec3> CircleGrid::points() const {
  return grid_points(rows, cols, [&](int row, int col) {
    return Vec3(row * spacing, (is_asymmetric ? 2 * col + row % 2 : col) * spacing, 0);
  });
}

Pattern CircleGrid::pattern() const {
  if (std::min(cols, rows) < 1 || !is_length(spacing))
    throw Error(traits().description, "the circles cannot be drawn",
                "Give positive counts and a positive spacing");
  const double radius = (is_asymmetric ? 0.4 : 0.3) * spacing;
  Pattern pattern{.quiet_margin = 0.5 * spacing};
  for (const Vec3& point : points()) {
    pattern.discs.push_back({point.head<2>(), radius});
    pattern.bounds.high = pattern.bounds.high.cwiseMax(point.head<2>());
  }
  pattern.bounds = pattern.bounds.grown(radius);
  return pattern;
}

View CircleGrid::find(const cv::Mat& grey) const {
  return {.corners = find_circles(*this, grey).centroids};
}

Mismatch CircleGrid::mismatch(Images images, const OtherKind& /*other_kind*/) const {
  std::vector<double> sizes;
  for (const cv::Mat& image : images) {
    const SeenCircles seen = find_circles(*this, image);
    if (!seen.centroids.empty()) return std::nullopt;
    sizes.push_back(static_cast<double>(seen.largest_lattice));
  }
  if (median(sizes) < 9) return std::nullopt;
  return BoardMismatch{fmt::format("the images show a grid of {:g} circles, which is not a {}",
                                   median(sizes), traits().description),
                       "Check targetCols, targetRows and asymmetricGrid, and keep the whole grid "
                       "in view. In an asymmetric grid, targetCols counts the circles of one row"};
}

}  // namespace boresight::targets
