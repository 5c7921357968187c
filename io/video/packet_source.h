#pragma once

#include <cstdint>
#include <string>

#include "io/video/libav.h"

namespace boresight::io {

/// One picture stream's packets, in the order of decoding, for one thread.
class PacketSource {
 public:
  virtual ~PacketSource() = default;

  /// For messages.
  virtual const std::string& name() const = 0;
  virtual const AVCodecParameters& parameters() const = 0;
  /// Null at the end. Lasts until the next call.
  virtual const AVPacket* next_packet() = 0;
  /// To a key frame at or before this presentation time. False if the source cannot.
  virtual bool seek(std::int64_t time) = 0;
};

}  // namespace boresight::io
