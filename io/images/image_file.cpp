#include "io/images/image_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/images/codecs.h"

namespace boresight::io {
namespace {

struct ImageFormat {
  std::string_view name;
  std::vector<std::string_view> extensions;
  std::vector<std::string_view> signatures;
  cv::Mat (*decode)(std::string_view bytes);
};

const std::vector<ImageFormat> kImageFormats{
    {"JPEG", {".jpg", ".jpeg"}, {"\xFF\xD8"}, codecs::decode_jpeg},
    {"PNG", {".png"}, {"\x89PNG"}, codecs::decode_png},
    {"PNM", {".pgm", ".ppm", ".pnm"}, {"P5", "P6"}, codecs::decode_pnm},
    {"TIFF", {".tif", ".tiff"}, {"II", "MM"}, codecs::decode_tiff},
    {"BMP", {".bmp"}, {"BM"}, codecs::decode_bmp},
};

cv::Mat to_grey(const cv::Mat& image) {
  if (image.channels() == 1) return image;
  cv::Mat grey;
  cv::cvtColor(image, grey, image.channels() == 3 ? cv::COLOR_RGB2GRAY : cv::COLOR_RGBA2GRAY);
  return grey;
}

}  // namespace

void codecs::check_size(std::int64_t width, std::int64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > limits::kImageSide ||
      width * height > limits::kImagePixels) {
    throw Malformed(fmt::format("it claims {} x {} pixels, and the limit is {} million", width,
                                height, limits::kImagePixels / 1'000'000));
  }
}

cv::Mat codecs::allocate(std::int64_t width, std::int64_t height, int type) {
  check_size(width, height);
  return {cv::Size(static_cast<int>(width), static_cast<int>(height)), type};
}

bool has_image_extension(const std::filesystem::path& path) {
  const std::string extension = to_lower(path.extension().native());
  return std::ranges::any_of(kImageFormats, [&](const ImageFormat& format) {
    return std::ranges::count(format.extensions, extension) > 0;
  });
}

cv::Mat decode_image(std::string_view bytes, const std::string& place) {
  const char* const copy_again = "Copy it again from its source, or remove it";
  if (bytes.empty()) throw Error(place, "the file is empty", copy_again);
  for (const ImageFormat& format : kImageFormats) {
    const auto matches = [&](std::string_view signature) { return bytes.starts_with(signature); };
    if (std::ranges::none_of(format.signatures, matches)) continue;
    try {
      return to_grey(format.decode(bytes));
    } catch (const Malformed& bad) {
      throw Error(place, fmt::format("cannot decode this {} image ({})", format.name, bad.what()),
                  copy_again);
    }
  }
  throw Error(place, "this is not a JPEG, PNG, binary PGM or PPM, TIFF or BMP image",
              "Convert it to PNG");
}

cv::Mat read_image(const std::filesystem::path& path) {
  return decode_image(read_bytes(path, limits::kBlockBytes), path);
}

}  // namespace boresight::io
