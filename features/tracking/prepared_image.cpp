#include "features/tracking/prepared_image.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "features/tracking/image_quality.h"

namespace boresight::features {
namespace {

constexpr struct PreparationOptions {
  /// Pixels. In a larger image a patch spans under a degree or so: too little of a room to hold a
  /// corner's surroundings, and less than a moving camera's blur.
  int largest_side = 900;
  int smallest_side = 300;  ///< Of the working level: room for a hundred patches that do not touch.
  /// Pixels, as estimate_blur() gives it. An edge's slope then fills a patch. Halving any sooner
  /// costs accuracy, since a larger patch spans more depths.
  double max_blur = 2;
  /// Of the image's contrast. Good patches have half, and need six times the noise.
  double max_noise = 0.08;
  double min_noise = 1;  ///< Grey levels: rounding and compression, which flat areas do not show.
  double mean = 115, sigma = 42;  ///< Of a faint image once stretched. Few pixels then saturate.
  double min_gain = 2;            ///< Less would save under a bit of rounding in the pyramid.
  double max_gain = 4;            ///< With more, a blank image's noise would pass for texture.
} kPrepare;

cv::Mat reduced(const cv::Mat& image, int factor) {
  if (factor == 1) return image;
  const cv::Size size(image.cols / factor, image.rows / factor);
  cv::Mat result;
  cv::resize(image(cv::Rect({}, size * factor)), result, size, 0, 0, cv::INTER_AREA);
  return result;
}

void add_level(PreparedImage& image) {
  const cv::Mat& below = image.levels.back();
  const cv::Rect inside(kPyramidMargin, kPyramidMargin, (below.cols + 1) / 2, (below.rows + 1) / 2);
  cv::Mat padded(inside.height + 2 * kPyramidMargin, inside.width + 2 * kPyramidMargin, CV_8U);
  cv::Mat level = padded(inside);
  cv::pyrDown(below, level, level.size());
  cv::copyMakeBorder(level, padded, kPyramidMargin, kPyramidMargin, kPyramidMargin, kPyramidMargin,
                     cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
  image.levels.push_back(level);
  image.padded.push_back(padded);
}

bool needs_halving(const cv::Mat& grey, double noise, double contrast) {
  return std::max(grey.cols, grey.rows) >= 2 * kPrepare.smallest_side &&
         (noise > kPrepare.max_noise * contrast || estimate_blur(grey) > kPrepare.max_blur);
}

struct CornerCandidate {
  Vec2 pixel;
  float strength = 0;
  int rank = 0;  ///< Among its cell's features, those already tracked included.
};

}  // namespace

PreparedImage prepare_image(const cv::Mat& image) {
  PreparedImage prepared;
  if (image.empty()) return prepared;
  const auto [shorter, longer] = std::minmax(image.cols, image.rows);
  prepared.reduction = std::min(1 + (longer - 1) / kPrepare.largest_side, shorter);
  const cv::Mat source = reduced(image, prepared.reduction);
  cv::Scalar mean;
  cv::Scalar sigma;
  const int stride = source.rows >= 64 ? 8 : 1;  // Every eighth row tells as much.
  cv::meanStdDev(
      cv::Mat(source.rows / stride, source.cols, source.type(), source.data, source.step * stride),
      mean, sigma);
  double gain = std::min(kPrepare.sigma / (sigma[0] + 1e-9), kPrepare.max_gain);
  cv::Mat grey;
  if (source.depth() == CV_8U && gain < kPrepare.min_gain) {
    gain = 1;
    grey = source.clone();
  } else {
    source.convertTo(grey, CV_8U, gain, kPrepare.mean - gain * mean[0]);
  }
  prepared.levels = prepared.padded = {grey};
  while (prepared.levels.size() < kPyramidLevels) add_level(prepared);
  prepared.noise = estimate_noise(grey);
  if (needs_halving(grey, prepared.noise, gain * sigma[0])) {
    prepared.working_level = 1;
    // White noise would fall to 0.27, but a camera's is shared by neighbouring pixels. Measured in
    // the halved image, it includes fine texture. Both are bounds.
    prepared.noise = std::min(prepared.noise / 2, estimate_noise(prepared.levels[1]));
  }
  prepared.noise = std::max(prepared.noise, kPrepare.min_noise * std::max(gain, 1.0));
  return prepared;
}

std::vector<Vec2> detect_corners(const cv::Mat& halved_image, const CornerOptions& options,
                                 const std::vector<Vec2>& taken, int count) {
  cv::Mat strength;
  cv::cornerMinEigenVal(halved_image, strength, 3);
  cv::Mat peaks;
  cv::dilate(strength, peaks, cv::Mat());
  const int cell = std::max(strength.cols, strength.rows) / options.cells_across + 1;
  const auto cell_of = [&](const Vec2& pixel) {
    return static_cast<int>(pixel.y()) / 2 / cell * options.cells_across +
           static_cast<int>(pixel.x()) / 2 / cell;
  };

  std::vector<CornerCandidate> candidates;
  for (int y = options.border; y < strength.rows - options.border; ++y) {
    for (int x = options.border; x < strength.cols - options.border; ++x) {
      const float value = strength.at<float>(y, x);
      if (value > options.min_eigenvalue && value >= peaks.at<float>(y, x))
        candidates.push_back({{2.0 * x, 2.0 * y}, value});
    }
  }
  std::ranges::stable_sort(candidates, std::greater(), &CornerCandidate::strength);

  const int spacing = std::max(strength.cols, strength.rows) / options.corners_across + 1;
  cv::Mat crowded = cv::Mat::zeros(strength.size(), CV_8U);
  std::vector<int> per_cell(static_cast<std::size_t>(options.cells_across) * options.cells_across,
                            0);
  const auto halved = [](const Vec2& pixel) {
    return cv::Point(static_cast<int>(pixel.x()) / 2, static_cast<int>(pixel.y()) / 2);
  };
  const auto occupy = [&](const Vec2& pixel) {
    cv::circle(crowded, halved(pixel), spacing, 1, cv::FILLED);
    return per_cell[cell_of(pixel)]++;
  };
  for (const Vec2& pixel : taken) occupy(pixel);
  std::vector<CornerCandidate> clear;
  for (const CornerCandidate& candidate : candidates) {
    if (crowded.at<uchar>(halved(candidate.pixel)) == 0)
      clear.push_back({candidate.pixel, candidate.strength, occupy(candidate.pixel)});
  }

  // The emptiest cells are served first.
  std::ranges::stable_sort(clear, {}, &CornerCandidate::rank);
  std::vector<Vec2> corners;
  for (int i = 0; i < std::min<int>(count, static_cast<int>(clear.size())); ++i)
    corners.push_back(clear[i].pixel);
  return corners;
}

}  // namespace boresight::features
