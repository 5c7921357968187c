#include "io/video/packet_video.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/error.h"
#include "io/base/field_cursor.h"
#include "io/base/strings.h"
#include "io/video/packet_source.h"

namespace boresight::io {
namespace {

constexpr std::string_view kStartCode{"\0\0\1", 3};

/// What a NAL unit is, by its type (ITU-T H.264 and H.265, table 7-1 of each).
struct NalKind {
  bool is_picture = false;
  bool is_key = false;
  bool is_sequence_parameters = false;
};

NalKind nal_kind(VideoCodec codec, unsigned char header) {
  if (codec == VideoCodec::kH264) {
    const int type = header & 0x1F;
    return {type >= 1 && type <= 5, type == 5, type == 7};
  }
  const int type = (header >> 1) & 0x3F;
  return {type < 32, type >= 16 && type <= 21, type == 33};
}

/// Calls `visit` with the kind and the place of each NAL unit, until it returns false.
template <class Visit>
void visit_nal_units(VideoCodec codec, std::string_view bytes, const Visit& visit) {
  for (std::size_t at = bytes.find(kStartCode);
       at != std::string_view::npos && at + kStartCode.size() < bytes.size();
       at = bytes.find(kStartCode, at + kStartCode.size())) {
    if (!visit(nal_kind(codec, bytes[at + kStartCode.size()]), at)) return;
  }
}

struct PacketStream {
  std::string name;
  VideoCodec codec;
  std::vector<VideoPacket> packets;
  std::function<PacketReader()> open_reader;
  std::map<Stamp, std::size_t> keys;  ///< The packets of the key frames.
  std::size_t first_key = 0;
};

class ListedPackets : public PacketSource {
 public:
  explicit ListedPackets(std::shared_ptr<const PacketStream> stream)
      : stream_(std::move(stream)), read_(stream_->open_reader()), next_(stream_->first_key) {
    if (!packet_) throw std::bad_alloc();
    parameters_.codec_type = AVMEDIA_TYPE_VIDEO;
    parameters_.codec_id =
        stream_->codec == VideoCodec::kH264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_HEVC;
    parameters_.format = AV_PIX_FMT_NONE;
  }

  const std::string& name() const override { return stream_->name; }
  const AVCodecParameters& parameters() const override { return parameters_; }

  const AVPacket* next_packet() override {
    const std::vector<VideoPacket>& packets = stream_->packets;
    bytes_.clear();
    while (next_ < packets.size()) {
      const std::size_t place = next_++;
      try {
        if (std::exchange(needs_parameters_, false)) add_parameters_for(place);
        bytes_ += read_(place);
      } catch (const Malformed&) {
        continue;  // Its frame will be missed.
      }
      if (!packets[place].has_picture) continue;
      packet_->size = static_cast<int>(bytes_.size());
      bytes_.append(AV_INPUT_BUFFER_PADDING_SIZE, '\0');
      packet_->data = reinterpret_cast<std::uint8_t*>(bytes_.data());
      packet_->pts = packets[place].stamp;
      return packet_.get();
    }
    return nullptr;
  }

  bool seek(std::int64_t time) override {
    const auto after = stream_->keys.upper_bound(time);
    if (after == stream_->keys.begin()) return false;
    next_ = std::prev(after)->second;
    return needs_parameters_ = true;
  }

 private:
  /// Some encoders send them only once, or in messages of their own.
  void add_parameters_for(std::size_t key) {
    const std::vector<VideoPacket>& packets = stream_->packets;
    std::size_t place = key;
    while (place > 0 && !packets[place].has_parameters) --place;
    for (; place < key; ++place) {
      const std::string_view bytes = read_(place);
      std::size_t end = bytes.size();
      visit_nal_units(stream_->codec, bytes, [&](const NalKind& kind, std::size_t at) {
        if (kind.is_picture) end = at;
        return !kind.is_picture;
      });
      bytes_ += bytes.substr(0, end);
      if (packets[place].has_picture) return;
    }
  }

  std::shared_ptr<const PacketStream> stream_;
  PacketReader read_;
  std::size_t next_;
  bool needs_parameters_ = true;
  AVCodecParameters parameters_{};
  AvPointer<AVPacket> packet_{libav().av_packet_alloc()};
  std::string bytes_;
};

}  // namespace

std::optional<VideoCodec> video_codec_named(std::string_view name) {
  if (mentions_any(name, {"264", "avc"})) return VideoCodec::kH264;
  if (mentions_any(name, {"265", "hevc"})) return VideoCodec::kH265;
  return std::nullopt;
}

VideoPacket describe_packet(VideoCodec codec, std::string_view bytes, bool is_whole) {
  VideoPacket packet;
  visit_nal_units(codec, bytes, [&](const NalKind& kind, std::size_t) {
    packet.has_parameters = packet.has_parameters || kind.is_sequence_parameters;
    packet.has_picture = kind.is_picture;
    packet.is_key = kind.is_key;
    return !kind.is_picture;
  });
  if (!packet.has_picture && !is_whole) packet.has_picture = true;
  // An encoder that refreshes its picture gradually repeats them where a decoder may join.
  if (packet.has_picture && packet.has_parameters) packet.is_key = true;
  return packet;
}

PacketVideo open_packet_video(const std::string& name, VideoCodec codec,
                              std::vector<VideoPacket> packets,
                              std::function<PacketReader()> open_reader) {
  const auto parameters = std::ranges::find_if(packets, &VideoPacket::has_parameters);
  const auto first = std::ranges::find_if(parameters, packets.end(), &VideoPacket::is_key);
  if (first == packets.end()) {
    throw Error(name, "its video has no key frame with the encoder's parameters, so none decodes",
                "Record for longer, start recording before the encoder, or have it repeat them");
  }
  PacketStream stream{name, codec, {}, std::move(open_reader)};
  stream.first_key = first - packets.begin();
  PacketVideo result;
  for (std::size_t i = 0; i < packets.size(); ++i) {
    if (!packets[i].has_picture) continue;
    // A picture that is shown before the first key frame refers to earlier ones.
    if (i < stream.first_key || packets[i].stamp < first->stamp) {
      ++result.before_key;
      continue;
    }
    result.stamps.push_back(packets[i].stamp);
    if (packets[i].is_key) stream.keys.try_emplace(packets[i].stamp, i);
  }
  std::ranges::sort(result.stamps);
  const auto repeats = std::unique(result.stamps.begin(), result.stamps.end());
  result.same_stamp = result.stamps.end() - repeats;
  result.stamps.erase(repeats, result.stamps.end());

  FrameIndex index{result.stamps.size(), result.stamps};
  for (const auto& [stamp, place] : stream.keys)
    index.key_frames.push_back(std::ranges::lower_bound(result.stamps, stamp) -
                               result.stamps.begin());
  stream.packets = std::move(packets);
  const auto shared = std::make_shared<const PacketStream>(std::move(stream));
  result.video = std::make_shared<Video>(
      name, std::move(index), [shared] { return std::make_unique<ListedPackets>(shared); });
  return result;
}

}  // namespace boresight::io
