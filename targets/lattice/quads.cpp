#include "targets/lattice/quads.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <optional>

#include "targets/lattice/saddles.h"

namespace boresight::targets {
namespace {

constexpr struct QuadOptions {
  double min_side = 4;       ///< Pixels of the pyramid level.
  double max_side = 90;      ///< A longer side is found on a coarser level.
  double min_cosine = 0.93;  ///< Between a side and the edge that a saddle reports: 22 degrees.
  double max_contrast_ratio = 3;  ///< Between the two ends of a side.
} kQuad;

/// One of a saddle's two dark wedges, as 2 * saddle + which.
using Wedge = int;

/// Walks round dark areas from saddle to saddle, clockwise on screen.
class Outlines {
 public:
  Outlines(const GreyImage& image, std::vector<Saddle> saddles)
      : image_(image), saddles_(std::move(saddles)), next_(2 * saddles_.size(), kUnknown) {}

  Wedge wedges() const { return static_cast<Wedge>(next_.size()); }

  /// The outline through this wedge, if it closes after four sides and starts here.
  std::optional<std::array<Vec2, 4>> quad_from(Wedge start) {
    std::array<Vec2, 4> corners;
    Wedge wedge = start;
    for (int side = 0; side < 4; ++side) {
      corners[3 - side] = saddles_[wedge / 2].pixel;
      if (next_[wedge] == kUnknown) next_[wedge] = follow_edge(wedge);
      wedge = next_[wedge];
      if (wedge < start || (wedge == start) != (side == 3)) return std::nullopt;
    }
    return corners;
  }

 private:
  static constexpr Wedge kNone = -1;
  static constexpr Wedge kUnknown = -2;

  /// The nearest saddle that this wedge's first edge runs into.
  Wedge follow_edge(Wedge wedge) const {
    const Saddle& from = saddles_[wedge / 2];
    const Vec2 heading = wedge % 2 == 0 ? from.edges[0] : Vec2(-from.edges[0]);
    Wedge best = kNone;
    double shortest = kQuad.max_side;
    // Saddles are in order of row, to within a pixel. So the search goes down and up from this one,
    // and only as far as a side within the allowed angle can reach.
    for (const int way : {1, -1}) {
      const double reach = std::min(1.0, way * heading.y() + std::sqrt(2 - 2 * kQuad.min_cosine));
      for (int index = wedge / 2 + way; index >= 0 && index < std::ssize(saddles_); index += way) {
        const Saddle& to = saddles_[index];
        const double across = to.pixel.x() - from.pixel.x();
        const double down = to.pixel.y() - from.pixel.y();
        if (way * down > std::max(0.0, reach * shortest) + 1) break;
        // One branch, which is seldom taken.
        const double ahead = across * heading.x() + down * heading.y();
        const double squared = square(across) + square(down);
        if (std::max(squared - square(shortest),
                     square(kQuad.min_cosine) * squared - ahead * std::abs(ahead)) >= 0)
          continue;
        const Vec2 side(across, down);
        const double length = std::sqrt(squared);
        const double arrival = side.dot(to.edges[1]);
        if (ahead < kQuad.min_side || std::abs(arrival) < kQuad.min_cosine * length) continue;
        const auto [faint, strong] = std::minmax(from.contrast, to.contrast);
        if (strong > kQuad.max_contrast_ratio * faint || !is_edge(from.pixel, side, faint))
          continue;
        shortest = length;
        best = 2 * index + (arrival < 0 ? 0 : 1);
      }
    }
    return best;
  }

  /// Dark to the right and light to the left, all along.
  bool is_edge(const Vec2& start, const Vec2& side, double contrast) const {
    const Vec2 right = Vec2(-side.y(), side.x()) * std::max(0.06, 1.3 / side.norm());
    return std::ranges::all_of(std::array{0.5, 0.25, 0.75}, [&](double along) {
      const Vec2 point = start + along * side;
      return image_.at(point - right) - image_.at(point + right) > 0.25 * contrast;
    });
  }

  const GreyImage& image_;
  std::vector<Saddle> saddles_;
  std::vector<Wedge> next_;
};

}  // namespace

double Quad::span() const {
  return std::max((corners[2] - corners[0]).norm(), (corners[3] - corners[1]).norm());
}

Mat3 Quad::homography() const {
  const auto& c = corners;
  Mat2 sides;
  sides << c[1] - c[2], c[3] - c[2];
  const Vec2 tilt = sides.inverse() * (c[0] - c[1] + c[2] - c[3]);
  Mat3 H;
  H << c[1] * (1 + tilt.x()) - c[0], c[3] * (1 + tilt.y()) - c[0], c[0], tilt.transpose(), 1;
  return H;
}

Quad Quad::turned(int quarters) const {
  Quad result = *this;
  std::rotate(result.corners.begin(), result.corners.begin() + quarters, result.corners.end());
  return result;
}

std::vector<Quad> find_quads(Pyramid& pyramid, int level, const Vec2& centre, double radius) {
  const GreyImage image = pyramid.level(level);
  const double scale = Pyramid::scale(level);
  const auto to_level = [scale](double length) { return static_cast<int>(length / scale); };
  const PixelBox box{to_level(centre.x() - radius), to_level(centre.y() - radius),
                     to_level(2 * radius), to_level(2 * radius)};
  Outlines outlines(image, find_saddles(image, box));
  std::vector<Quad> quads;
  for (Wedge wedge = 0; wedge < outlines.wedges(); ++wedge) {
    if (auto corners = outlines.quad_from(wedge)) {
      for (Vec2& corner : *corners) corner *= scale;
      quads.push_back({*corners, level});
    }
  }
  std::ranges::stable_sort(quads, {},
                           [&](const Quad& q) { return (q.centre() - centre).squaredNorm(); });
  return quads;
}

}  // namespace boresight::targets
