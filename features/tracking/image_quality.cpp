#include "features/tracking/image_quality.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "math/algebra.h"
#include "math/statistics.h"

namespace boresight::features {
namespace {

constexpr struct ImageQualityOptions {
  int noise_samples = 32;  ///< Along the longer side. Their median is then good to a twentieth.
  int lines = 16;          ///< Rows, and columns, that are searched for an edge: good to a tenth.
  int edge_reach = 6;      ///< Pixels to each side of an edge, which hold a blur of up to 3 px.
} kQuality;

/// The blur of the steepest edge that a line of `count` pixels crosses about squarely, or zero.
/// `along` and `across` are the steps in memory to the next pixel and to the next line.
double steepest_edge_blur(const uchar* line, int count, std::ptrdiff_t along,
                          std::ptrdiff_t across) {
  const uchar* edge = nullptr;
  int rise = 0;
  for (int i = kQuality.edge_reach; i < count - kQuality.edge_reach; ++i) {
    const uchar* p = line + i * along;
    const int here = p[along] - p[-along];
    if (std::abs(here) <= std::abs(rise) || std::abs(p[across] - p[-across]) > std::abs(here))
      continue;
    rise = here;
    edge = p;
  }
  if (!edge) return 0;
  int height = 0;
  for (const std::ptrdiff_t step : {along, -along}) {
    int furthest = 0;
    for (int i = 1; i <= kQuality.edge_reach; ++i)
      furthest = std::max(furthest, (edge[i * step] - *edge) * (rise * step > 0 ? 1 : -1));
    height += furthest;
  }
  const double slope = std::hypot(rise, edge[across] - edge[-across]) / 2;
  return height / (std::sqrt(2 * kPi) * slope);
}

}  // namespace

double estimate_noise(const cv::Mat& grey) {
  std::vector<double> sizes;
  const int stride = 1 + std::max(grey.cols, grey.rows) / kQuality.noise_samples;
  for (int y = 1; y + 1 < grey.rows; y += stride) {
    for (int x = 1; x + 1 < grey.cols; x += stride) {
      const auto curvature = [&](int row) {
        const uchar* p = grey.ptr(row, x);
        return p[-1] - 2 * p[0] + p[1];
      };
      sizes.push_back(std::abs(curvature(y - 1) - 2 * curvature(y) + curvature(y + 1)));
    }
  }
  return mad_sigma(sizes) / 6;  // The norm of the mask.
}

double estimate_blur(const cv::Mat& grey) {
  const auto row = static_cast<std::ptrdiff_t>(grey.step);
  std::vector<double> rows;
  std::vector<double> columns;
  for (int y = 1; y + 1 < grey.rows; y += 1 + grey.rows / kQuality.lines)
    rows.push_back(steepest_edge_blur(grey.ptr(y), grey.cols, 1, row));
  for (int x = 1; x + 1 < grey.cols; x += 1 + grey.cols / kQuality.lines)
    columns.push_back(steepest_edge_blur(grey.ptr(0, x), grey.rows, row, 1));
  return std::max(median(rows), median(columns));
}

}  // namespace boresight::features
