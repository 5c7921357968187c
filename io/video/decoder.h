#pragma once

#include <cstdint>
#include <memory>
#include <opencv2/core/mat.hpp>

#include "io/video/packet_source.h"

namespace boresight::io {

/// One pass through a picture stream's frames. All of it throws Error.
class VideoDecoder {
 public:
  VideoDecoder(std::unique_ptr<PacketSource> source, int threads);

  /// Null at the end. Lasts until the next call. Frames before the presentation time `wanted`
  /// may be passed over.
  const AVFrame* next_frame(std::int64_t wanted);
  /// Whether a packet failed to decode since the start or the last seek.
  bool met_damage() const { return met_damage_; }

  /// To a key frame at or before this time. False if the source cannot.
  bool seek(std::int64_t time);

  /// Of the last frame: CV_8UC1, or CV_16UC1 if it has more bits.
  cv::Mat grey_frame();

 private:
  const Libav& av_ = libav();
  std::unique_ptr<PacketSource> source_;
  AvPointer<AVCodecContext> codec_;
  AvPointer<AVFrame> frame_{av_.av_frame_alloc()};
  AvPointer<SwsContext> converter_;
  bool met_damage_ = false;
};

}  // namespace boresight::io
