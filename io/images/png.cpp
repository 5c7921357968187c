#include <png.h>

#include <bit>
#include <csetjmp>
#include <new>
#include <stdexcept>
#include <string>

#include "io/images/codecs.h"
#include "io/images/image_file.h"

namespace boresight::io {
namespace {

/// libpng's state for one image.
class PngCodec {
 public:
  enum Direction { kRead, kWrite };

  explicit PngCodec(Direction direction)
      : direction_(direction),
        png_((direction == kRead ? png_create_read_struct : png_create_write_struct)(
            PNG_LIBPNG_VER_STRING, &fault_, jump_back, [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {
    if (png_ == nullptr) throw std::bad_alloc();
  }
  PngCodec(const PngCodec&) = delete;
  PngCodec& operator=(const PngCodec&) = delete;
  ~PngCodec() {
    direction_ == kRead ? png_destroy_read_struct(&png_, &info_, nullptr)
                        : png_destroy_write_struct(&png_, &info_);
  }

  /// libpng reports a fault by a long jump, so `calls` may hold nothing that has a destructor.
  template <class Failure>
  void run(const auto& calls) {
    if (setjmp(png_jmpbuf(png_)) != 0) throw Failure(fault_);
    calls(png_, info_);
  }

 private:
  [[noreturn]] static void jump_back(png_structp png, png_const_charp message) {
    *static_cast<std::string*>(png_get_error_ptr(png)) = message;
    png_longjmp(png, 1);
  }

  Direction direction_;
  std::string fault_;
  png_structp png_;
  png_infop info_;
};

void take_png_bytes(png_structp png, png_bytep data, std::size_t size) {
  auto& left = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (size > left.size()) png_error(png, "it is cut short");
  left.remove_prefix(left.copy(reinterpret_cast<char*>(data), size));
}

void append_png_bytes(png_structp png, png_bytep data, std::size_t size) {
  static_cast<std::string*>(png_get_io_ptr(png))->append(reinterpret_cast<char*>(data), size);
}

/// The file's 16-bit samples are big-endian.
void use_native_byte_order(png_structp png) {
  if (std::endian::native == std::endian::little) png_set_swap(png);
}

}  // namespace

cv::Mat codecs::decode_png(std::string_view bytes) {
  PngCodec codec(PngCodec::kRead);
  std::string_view left = bytes;
  png_uint_32 width = 0;
  png_uint_32 height = 0;
  int bits = 0;
  int colour = 0;
  int interlace = 0;
  codec.run<Malformed>([&](png_structp png, png_infop info) {
    png_set_read_fn(png, &left, take_png_bytes);
    // Texts and colour profiles are of no use here, and may inflate to any size.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, info);
    png_get_IHDR(png, info, &width, &height, &bits, &colour, &interlace, nullptr, nullptr);
  });

  const int channels = (colour & PNG_COLOR_MASK_COLOR) != 0 ? 3 : 1;
  cv::Mat image = allocate(width, height, bits == 16 ? CV_16UC(channels) : CV_8UC(channels));
  if (colour == PNG_COLOR_TYPE_GRAY && bits >= 8 && interlace == PNG_INTERLACE_NONE &&
      inflate_grey_png(bytes, image))
    return image;
  codec.run<Malformed>([&](png_structp png, png_infop info) {
    png_set_expand(png);
    png_set_strip_alpha(png);
    use_native_byte_order(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    if (png_get_rowbytes(png, info) != image.cols * image.elemSize())
      png_error(png, "its rows have an unknown layout");
    for (int row = 0; row < passes * image.rows; ++row)
      png_read_row(png, image.ptr(row % image.rows), nullptr);
    // The last chunk of pixels is checked only once the next is read.
    png_read_end(png, nullptr);
  });
  return image;
}

std::string encode_png(const cv::Mat& image) {
  CV_Assert(image.type() == CV_8UC1 || image.type() == CV_16UC1 || image.type() == CV_8UC3);
  std::string bytes;
  PngCodec(PngCodec::kWrite).run<std::runtime_error>([&](png_structp png, png_infop info) {
    png_set_write_fn(png, &bytes, append_png_bytes, [](png_structp) {});
    png_set_IHDR(png, info, image.cols, image.rows, image.depth() == CV_16U ? 16 : 8,
                 image.channels() == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    // Sensor noise leaves nothing for a longer search to find.
    constexpr int kZlibRunLengthStrategy = 3;
    png_set_compression_strategy(png, kZlibRunLengthStrategy);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_write_info(png, info);
    png_set_bgr(png);
    use_native_byte_order(png);
    for (int row = 0; row < image.rows; ++row) png_write_row(png, image.ptr(row));
    png_write_end(png, nullptr);
  });
  return bytes;
}

}  // namespace boresight::io
