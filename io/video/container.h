#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "io/video/packet_source.h"

namespace boresight::io {

/// A file that FFmpeg takes apart, and one of its streams. All of it throws Error.
class Container : public PacketSource {
 public:
  /// With no `stream`, only streams() is of use.
  explicit Container(const std::filesystem::path& path, int stream = -1);

  std::span<const AVStream* const> streams() const {
    return {format_->streams, format_->nb_streams};
  }
  const AVStream& stream() const { return *streams()[stream_index_]; }
  /// What the file claims, in seconds; zero if it claims nothing.
  double stated_duration() const;

  const std::string& name() const override { return name_; }
  const AVCodecParameters& parameters() const override { return *stream().codecpar; }
  const AVPacket* next_packet() override;
  bool seek(std::int64_t time) override;

 private:
  const Libav& av_ = libav();
  std::string name_;
  int stream_index_;
  AvPointer<AVFormatContext> format_;
  AvPointer<AVPacket> packet_{av_.av_packet_alloc()};
};

}  // namespace boresight::io
