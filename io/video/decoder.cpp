#include "io/video/decoder.h"

#include <algorithm>
#include <array>

#include "io/base/limits.h"

namespace boresight::io {

VideoDecoder::VideoDecoder(std::unique_ptr<PacketSource> source, int threads)
    : source_(std::move(source)) {
  const auto check = [&](int status) { check_libav(status, source_->name(), "cannot decode it"); };
  const AVCodec* const codec = av_.avcodec_find_decoder(source_->parameters().codec_id);
  check(codec == nullptr ? AVERROR_DECODER_NOT_FOUND : 0);
  codec_.reset(av_.avcodec_alloc_context3(codec));
  if (!codec_ || !frame_) throw std::bad_alloc();
  check(av_.avcodec_parameters_to_context(codec_.get(), &source_->parameters()));
  codec_->thread_count = threads;
  codec_->max_pixels = limits::kImagePixels;
  check(av_.avcodec_open2(codec_.get(), codec, nullptr));
}

const AVFrame* VideoDecoder::next_frame(std::int64_t wanted) {
  while (true) {
    const int status = av_.avcodec_receive_frame(codec_.get(), frame_.get());
    if (status >= 0) return frame_.get();
    if (status == AVERROR_EOF) return nullptr;
    if (status != AVERROR(EAGAIN)) met_damage_ = true;
    const AVPacket* const packet = source_->next_packet();
    // Only H.264 marks for sure the frames that no other refers to.
    const bool is_spare = codec_->codec_id == AV_CODEC_ID_H264 && packet != nullptr &&
                          packet->pts != AV_NOPTS_VALUE && packet->pts < wanted;
    codec_->skip_frame = is_spare ? AVDISCARD_NONREF : AVDISCARD_DEFAULT;
    const int sent = av_.avcodec_send_packet(codec_.get(), packet);
    if (sent == AVERROR_EOF) return nullptr;
    if (sent < 0) met_damage_ = true;
  }
}

bool VideoDecoder::seek(std::int64_t time) {
  av_.avcodec_flush_buffers(codec_.get());
  met_damage_ = false;
  return source_->seek(time);
}

cv::Mat VideoDecoder::grey_frame() {
  // The converter writes whole vectors, past a row's end.
  constexpr int kSlack = 64;
  const int width = frame_->width;
  const int height = frame_->height;
  const auto format = static_cast<AVPixelFormat>(frame_->format);
  // The first plane of these is the grey image already, over the full range.
  constexpr std::array kFullLuma{AV_PIX_FMT_GRAY8, AV_PIX_FMT_YUVJ420P, AV_PIX_FMT_YUVJ422P,
                                 AV_PIX_FMT_YUVJ444P};
  if (std::ranges::count(kFullLuma, format) > 0 && frame_->linesize[0] >= width)
    return cv::Mat(height, width, CV_8UC1, frame_->data[0], frame_->linesize[0]).clone();
  // That of these runs from 16 to 235 unless the stream says otherwise, and in ten bits from 64.
  constexpr std::array kLuma{AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV444P};
  constexpr std::array kDeepLuma{AV_PIX_FMT_YUV420P10, AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUV444P10};
  const bool is_deep = av_.av_pix_fmt_desc_get(format)->comp[0].depth > 8;
  if (std::ranges::count(is_deep ? kDeepLuma : kLuma, format) > 0 && frame_->linesize[0] > 0) {
    const cv::Mat luma(height, width, is_deep ? CV_16UC1 : CV_8UC1, frame_->data[0],
                       frame_->linesize[0]);
    const bool is_full = frame_->color_range == AVCOL_RANGE_JPEG;
    const double unit = is_deep ? 4 : 1;
    const double gain = (is_deep ? 65535 : 255) / (is_full ? 256 * unit - 1 : 219 * unit);
    cv::Mat grey;
    luma.convertTo(grey, -1, gain, is_full ? 0 : -16 * unit * gain);
    return grey;
  }
  converter_.reset(av_.sws_getCachedContext(converter_.release(), width, height, format, width,
                                            height, is_deep ? AV_PIX_FMT_GRAY16 : AV_PIX_FMT_GRAY8,
                                            SWS_POINT, nullptr, nullptr, nullptr));
  check_libav(converter_ ? 0 : AVERROR(EINVAL), source_->name(), "cannot make its pixels grey");
  const cv::Mat padded(height + 1, (width / kSlack + 2) * kSlack, is_deep ? CV_16UC1 : CV_8UC1);
  const std::array<std::uint8_t*, 4> planes{padded.data};
  const std::array<int, 4> steps{static_cast<int>(padded.step)};
  av_.sws_scale(converter_.get(), frame_->data, frame_->linesize, 0, height, planes.data(),
                steps.data());
  return padded(cv::Rect(0, 0, width, height)).clone();
}

}  // namespace boresight::io
