#pragma once

#include <memory>
#include <string>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
}

namespace boresight::io {

// clang-format off
#define BORESIGHT_LIBAV_FUNCTIONS(F) \
  F(av_dict_free) F(av_dict_get) F(av_dict_set) F(av_frame_alloc) F(av_frame_free) \
  F(av_log_set_level) F(av_packet_alloc) F(av_packet_free) F(av_packet_unref) \
  F(av_pix_fmt_desc_get) F(av_read_frame) F(av_rescale_q) F(av_seek_frame) F(av_strerror) \
  F(avcodec_alloc_context3) F(avcodec_flush_buffers) F(avcodec_free_context) F(avcodec_open2) \
  F(avcodec_parameters_to_context) F(avcodec_receive_frame) F(avcodec_send_packet) \
  F(avformat_close_input) F(avformat_find_stream_info) F(avformat_open_input) \
  F(avcodec_find_decoder) F(avformat_index_get_entries_count) \
  F(sws_freeContext) F(sws_getCachedContext) F(sws_scale)
// clang-format on

/// FFmpeg's functions. They bring over a hundred libraries with them, so they are loaded when a
/// video is opened and not with every command.
struct Libav {
  // NOLINTNEXTLINE(bugprone-macro-parentheses): it is a member's name.
#define BORESIGHT_DECLARE(name) decltype(&::name) name = nullptr;
  BORESIGHT_LIBAV_FUNCTIONS(BORESIGHT_DECLARE)
#undef BORESIGHT_DECLARE
};

/// Throws Error if they are not installed.
const Libav& libav();

/// Throws an Error about the video `name` if `status` is a failure. `what` is a clause.
void check_libav(int status, const std::string& name, const char* what);

struct AvFree {
  void operator()(AVFormatContext* p) const { libav().avformat_close_input(&p); }
  void operator()(AVCodecContext* p) const { libav().avcodec_free_context(&p); }
  void operator()(AVPacket* p) const { libav().av_packet_free(&p); }
  void operator()(AVFrame* p) const { libav().av_frame_free(&p); }
  void operator()(SwsContext* p) const { libav().sws_freeContext(p); }
};

template <class Object>
using AvPointer = std::unique_ptr<Object, AvFree>;

}  // namespace boresight::io
