#include "io/video/container.h"

namespace boresight::io {

Container::Container(const std::filesystem::path& path, int stream)
    : name_(path), stream_index_(stream) {
  if (!packet_) throw std::bad_alloc();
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
  check_libav(status, name_, "cannot open this video");
  check_libav(av_.avformat_find_stream_info(opened, nullptr), name_, "cannot read this video");
  check_libav(stream < std::ssize(streams()) ? 0 : AVERROR_STREAM_NOT_FOUND, name_,
              "it changed while it was read");
  // An indexed file then reads past the other streams' bytes.
  for (AVStream* other : std::span(opened->streams, opened->nb_streams)) {
    if (other->index != stream) other->discard = AVDISCARD_ALL;
  }
}

double Container::stated_duration() const {
  const bool is_stated = format_->duration_estimation_method == AVFMT_DURATION_FROM_STREAM;
  // With sound, the longest stream's is no measure of the video.
  if (!is_stated || format_->nb_streams > 1 || format_->duration < 0) return 0;
  return static_cast<double>(format_->duration) / AV_TIME_BASE;
}

const AVPacket* Container::next_packet() {
  do {
    av_.av_packet_unref(packet_.get());
    if (av_.av_read_frame(format_.get(), packet_.get()) < 0) return nullptr;
  } while (packet_->stream_index != stream_index_ || packet_->size == 0);
  return packet_.get();
}

bool Container::seek(std::int64_t time) {
  return av_.av_seek_frame(format_.get(), stream_index_, time, AVSEEK_FLAG_BACKWARD) >= 0;
}

}  // namespace boresight::io
