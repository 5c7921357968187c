#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/stamp.h"
#include "io/video/video.h"

namespace boresight::io {

// H.264 or H.265 in Annex B's form with no container, a frame in each packet, as bags hold it.

enum class VideoCodec { kH264, kH265 };

/// From a format's or an encoder's name: "h264", "libx265", "hevc_nvenc".
std::optional<VideoCodec> video_codec_named(std::string_view name);

struct VideoPacket {
  Stamp stamp = 0;
  bool has_picture = false;
  bool is_key = false;
  bool has_parameters = false;  ///< The sequence's, without which nothing can be decoded.
};

/// From the packet's first bytes; `is_whole` if those are all.
VideoPacket describe_packet(VideoCodec codec, std::string_view bytes, bool is_whole);

/// Gives a packet's bytes to one thread, until the next call. Throws Malformed or Error.
using PacketReader = std::function<std::string_view(std::size_t packet)>;

struct PacketVideo {
  std::shared_ptr<Video> video;
  std::vector<Stamp> stamps;   ///< Of its frames; strictly ascending.
  std::size_t before_key = 0;  ///< Frames that came before the first key frame, and are left out.
  std::size_t same_stamp = 0;  ///< Likewise those with an earlier one's stamp.
};

/// `packets` are in the order of decoding. Throws Error, naming `name`, if none is a key frame.
PacketVideo open_packet_video(const std::string& name, VideoCodec codec,
                              std::vector<VideoPacket> packets,
                              std::function<PacketReader()> open_reader);

}  // namespace boresight::io
