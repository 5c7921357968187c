#include "io/images/raw_pixels.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "io/base/strings.h"
#include "io/images/codecs.h"
#include "math/statistics.h"

namespace boresight::io {
namespace {

constexpr int kAsItIs = -1;

struct PixelLayout {
  std::vector<std::string_view> encodings;
  int type;
  int to_grey = kAsItIs;
};

// OpenCV names a mosaic by its second row's second and third pixels, and ROS by its first four.
// The planar YUV layouts begin with a grey image.
const std::vector<PixelLayout> kPixelLayouts{
    {{"mono8", "8uc1"}, CV_8UC1},
    {{"mono16", "16uc1"}, CV_16UC1},
    {{"32fc1"}, CV_32FC1},
    {{"64fc1"}, CV_64FC1},
    {{"rgb8"}, CV_8UC3, cv::COLOR_RGB2GRAY},
    {{"bgr8", "8uc3"}, CV_8UC3, cv::COLOR_BGR2GRAY},
    {{"rgba8"}, CV_8UC4, cv::COLOR_RGBA2GRAY},
    {{"bgra8", "8uc4"}, CV_8UC4, cv::COLOR_BGRA2GRAY},
    {{"rgb16"}, CV_16UC3, cv::COLOR_RGB2GRAY},
    {{"bgr16", "16uc3"}, CV_16UC3, cv::COLOR_BGR2GRAY},
    {{"rgba16"}, CV_16UC4, cv::COLOR_RGBA2GRAY},
    {{"bgra16"}, CV_16UC4, cv::COLOR_BGRA2GRAY},
    {{"bayer_rggb8"}, CV_8UC1, cv::COLOR_BayerBG2GRAY},
    {{"bayer_bggr8"}, CV_8UC1, cv::COLOR_BayerRG2GRAY},
    {{"bayer_gbrg8"}, CV_8UC1, cv::COLOR_BayerGR2GRAY},
    {{"bayer_grbg8"}, CV_8UC1, cv::COLOR_BayerGB2GRAY},
    {{"bayer_rggb16"}, CV_16UC1, cv::COLOR_BayerBG2GRAY},
    {{"bayer_bggr16"}, CV_16UC1, cv::COLOR_BayerRG2GRAY},
    {{"bayer_gbrg16"}, CV_16UC1, cv::COLOR_BayerGR2GRAY},
    {{"bayer_grbg16"}, CV_16UC1, cv::COLOR_BayerGB2GRAY},
    {{"yuv422", "uyvy"}, CV_8UC2, cv::COLOR_YUV2GRAY_UYVY},
    {{"yuv422_yuy2", "yuyv", "yuy2"}, CV_8UC2, cv::COLOR_YUV2GRAY_YUY2},
    {{"nv12", "nv21", "nv16", "nv24", "i420", "yv12", "yuv420"}, CV_8UC1},
};

const PixelLayout* find_pixel_layout(std::string_view encoding) {
  for (const PixelLayout& layout : kPixelLayouts) {
    if (std::ranges::count(layout.encodings, to_lower(encoding)) > 0) return &layout;
  }
  return nullptr;
}

cv::Mat convert_to_grey(const cv::Mat& image, const PixelLayout& layout) {
  const bool is_too_small = image.channels() == 1 && std::min(image.cols, image.rows) < 3;
  if (layout.to_grey == kAsItIs || is_too_small) return image;
  cv::Mat grey;
  if (image.channels() == 2) {
    cv::extractChannel(image, grey, layout.to_grey == cv::COLOR_YUV2GRAY_UYVY ? 1 : 0);
  } else {
    cv::cvtColor(image, grey, layout.to_grey);
  }
  return grey;
}

}  // namespace

cv::Mat grey_image(const RawPixels& pixels) {
  const PixelLayout* const layout = find_pixel_layout(pixels.encoding);
  if (layout == nullptr) {
    throw Malformed(fmt::format("its encoding {} is not mono, float, RGB, BGR, Bayer or YUV",
                                in_quotes(pixels.encoding)));
  }
  codecs::check_size(pixels.width, pixels.height);
  const std::int64_t used = pixels.width * CV_ELEM_SIZE(layout->type);
  const std::int64_t size = std::ssize(pixels.bytes);
  // Some drivers leave the step at zero, or give it in pixels.
  const bool step_is_unset = pixels.row_bytes < used && size == used * pixels.height;
  const std::int64_t step = step_is_unset ? used : pixels.row_bytes;
  if (step < used || size < step * (pixels.height - 1) + used) {
    throw Malformed(fmt::format("it claims {} x {} pixels of {} in {} bytes", pixels.width,
                                pixels.height, to_lower(pixels.encoding), size));
  }
  cv::Mat image = codecs::allocate(pixels.width, pixels.height, layout->type);
  const auto step_of_value = static_cast<std::int64_t>(image.elemSize1());
  const bool swaps = pixels.is_big_endian != (std::endian::native == std::endian::big);
  for (int row = 0; row < image.rows; ++row) {
    char* const out = image.ptr<char>(row);
    std::copy_n(pixels.bytes.data() + row * step, used, out);
    for (std::int64_t i = 0; swaps && i < used; i += step_of_value)
      std::reverse(out + i, out + i + step_of_value);
  }
  if (image.depth() == CV_64F) image.convertTo(image, CV_32F);
  return convert_to_grey(image, *layout);
}

void FloatRange::add(const cv::Mat& image) {
  // Dead pixels read anything, so the range is that of all but a hundredth at either end.
  std::vector<double> values;
  for (const float value : cv::Mat1f(image)) {
    if (std::isfinite(value)) values.push_back(value);
  }
  if (values.empty()) return;
  low = std::min(low, quantile(values, 0.01));
  high = std::max(high, quantile(values, 0.99));
}

cv::Mat FloatRange::to_16_bits(const cv::Mat& image) const {
  constexpr double kLargest = 65535;
  const double span = high > low ? high - low : 1;
  const double lowest = (high >= low ? low : 0) - span;
  cv::Mat1w grey(image.size());
  std::transform(image.begin<float>(), image.end<float>(), grey.begin(), [&](float value) {
    const double level = kLargest * (value - lowest) / (3 * span);
    return static_cast<std::uint16_t>(
        std::isnan(level) ? 0 : std::lround(std::clamp(level, 0.0, kLargest)));
  });
  return grey;
}

cv::Mat demosaic_if_bayer(const cv::Mat& image, std::string_view encoding) {
  const PixelLayout* const layout = find_pixel_layout(encoding);
  const bool is_mosaic = layout != nullptr && layout->encodings[0].starts_with("bayer");
  return is_mosaic ? convert_to_grey(image, *layout) : image;
}

}  // namespace boresight::io
