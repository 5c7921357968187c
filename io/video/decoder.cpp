#include "io/video/decoder.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/error.h"
#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/images/codecs.h"

namespace boresight::io {

VideoDecoder::VideoDecoder(const std::filesystem::path& path) : name_(path) {
  // Playlists and the like would lead to other files, or to the network.
  AVDictionary* options = nullptr;
  av_.av_dict_set(&options, "protocol_whitelist", "file", 0);
  av_.av_dict_set(&options, "format_whitelist",
                  "mov,matroska,avi,mpegts,mpeg,h264,hevc,mjpeg,jpeg_pipe,m4v,yuv4mpegpipe,nut,ogg,"
                  "flv,asf,ivf",
                  0);
  AVFormatContext* opened = nullptr;
  const int status = av_.avformat_open_input(&opened, ("file:" + name_).c_str(), nullptr, &options);
  av_.av_dict_free(&options);
  format_.reset(opened);
  check(status, "cannot open this video");
  check(av_.avformat_find_stream_info(opened, nullptr), "cannot read this video");
  const AVCodec* codec = nullptr;
  stream_index_ = av_.av_find_best_stream(opened, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
  check(stream_index_, "it has no video that can be decoded");
  try {
    codecs::check_size(stream().codecpar->width, stream().codecpar->height);
  } catch (const Malformed& bad) {
    throw Error(name_, bad.what(), "Check that this is a video, and that it was copied whole");
  }
  codec_.reset(av_.avcodec_alloc_context3(codec));
  if (!codec_ || !packet_ || !frame_) throw std::bad_alloc();
  check(av_.avcodec_parameters_to_context(codec_.get(), stream().codecpar), "cannot decode it");
  codec_->max_pixels = limits::kImagePixels;
  codec_->pkt_timebase = stream().time_base;
  check(av_.avcodec_open2(codec_.get(), codec, nullptr), "cannot decode it");
}

void VideoDecoder::check(int status, const char* what) const {
  if (status >= 0) return;
  std::array<char, AV_ERROR_MAX_STRING_SIZE> reason{};
  av_.av_strerror(status, reason.data(), reason.size());
  throw Error(name_, fmt::format("{} ({})", what, to_lower(reason.data())),
              "Check that it plays; an MP4 file that was cut short does not");
}

double VideoDecoder::stated_duration() const {
  const bool is_stated = format_->duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
  // With sound, the longest stream's is no measure of the video.
  if (!is_stated || format_->nb_streams > 1 || format_->duration < 0) return 0;
  return static_cast<double>(format_->duration) / AV_TIME_BASE;
}

const AVPacket* VideoDecoder::next_packet() {
  do {
    av_.av_packet_unref(packet_.get());
    if (av_.av_read_frame(format_.get(), packet_.get()) < 0) return nullptr;
  } while (packet_->stream_index != stream_index_ || packet_->size == 0);
  return packet_.get();
}

const AVFrame* VideoDecoder::next_frame() {
  while (true) {
    const int status = av_.avcodec_receive_frame(codec_.get(), frame_.get());
    if (status >= 0) return frame_.get();
    if (status == AVERROR_EOF) return nullptr;
    if (status != AVERROR(EAGAIN)) met_damage_ = true;
    const int sent = av_.avcodec_send_packet(codec_.get(), next_packet());
    if (sent == AVERROR_EOF) return nullptr;
    if (sent < 0) met_damage_ = true;
  }
}

bool VideoDecoder::seek(std::int64_t time) {
  av_.avcodec_flush_buffers(codec_.get());
  met_damage_ = false;
  return av_.av_seek_frame(format_.get(), stream_index_, time, AVSEEK_FLAG_BACKWARD) >= 0;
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
  const bool is_deep = av_.av_pix_fmt_desc_get(format)->comp[0].depth > 8;
  converter_.reset(av_.sws_getCachedContext(converter_.release(), width, height, format, width,
                                            height, is_deep ? AV_PIX_FMT_GRAY16 : AV_PIX_FMT_GRAY8,
                                            SWS_POINT, nullptr, nullptr, nullptr));
  check(converter_ ? 0 : AVERROR(EINVAL), "cannot make its pixels grey");
  const cv::Mat padded(height + 1, (width / kSlack + 2) * kSlack, is_deep ? CV_16UC1 : CV_8UC1);
  const std::array<std::uint8_t*, 4> planes{padded.data};
  const std::array<int, 4> steps{static_cast<int>(padded.step)};
  av_.sws_scale(converter_.get(), frame_->data, frame_->linesize, 0, height, planes.data(),
                steps.data());
  return padded(cv::Rect(0, 0, width, height)).clone();
}

}  // namespace boresight::io
