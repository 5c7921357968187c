#include "io/video/video_file.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/images/codecs.h"
#include "io/text/stamps.h"
#include "io/video/container.h"

namespace boresight::io {
namespace {

/// A whole file's stated duration may outrun its last frame by this many seconds and frames, as
/// containers round it and count the last frame's display time.
constexpr double kDurationSlack = 0.5;
constexpr double kFramesSlack = 3;

/// A stated rate beyond these is damage, and would overflow the stamps.
constexpr double kSlowestHz = 1e-2;
constexpr double kFastestHz = 1e6;

struct PacketList {
  std::vector<std::int64_t> times;  ///< Of presentation; ascending.
  std::vector<std::int64_t> key_times;
  std::vector<std::int64_t> decoding_times;
  std::int64_t packets = 0;
  std::int64_t last_duration = 0;  ///< 0 if none is stated.
  bool starts_with_key = false;
  bool ends_damaged = false;
};

PacketList list_packets(Container& container, const Progress& progress) {
  PacketList list;
  while (const AVPacket* packet = container.next_packet()) {
    progress.throw_if_cancelled();
    ++list.packets;
    const bool is_key = (packet->flags & AV_PKT_FLAG_KEY) != 0;
    if (list.times.empty() && is_key) list.starts_with_key = true;
    list.ends_damaged = (packet->flags & AV_PKT_FLAG_CORRUPT) != 0;
    if ((packet->flags & AV_PKT_FLAG_DISCARD) != 0) continue;
    list.times.push_back(packet->pts);
    list.decoding_times.push_back(packet->dts);
    if (packet->duration > 0) list.last_duration = packet->duration;
    if (is_key) list.key_times.push_back(packet->pts);
  }
  std::ranges::sort(list.times);
  std::ranges::sort(list.key_times);
  return list;
}

double stated_rate(const AVStream& stream) {
  constexpr double kUsualHz = 25;
  for (const AVRational rate : {stream.avg_frame_rate, stream.r_frame_rate}) {
    if (rate.num > 0 && rate.den > 0) return std::clamp(av_q2d(rate), kSlowestHz, kFastestHz);
  }
  return kUsualHz;
}

/// Kept within some years, so that sums and differences of such times are stamps too.
Stamp in_nanoseconds(std::int64_t time, const AVStream& stream) {
  constexpr Stamp kLatest = Stamp{1} << 58;
  return std::clamp(libav().av_rescale_q(time, stream.time_base, {1, 1'000'000'000}), -kLatest,
                    kLatest);
}

bool are_all_times(const std::vector<std::int64_t>& times) {
  return times.front() != AV_NOPTS_VALUE &&
         std::ranges::adjacent_find(times, std::greater_equal()) == times.end();
}

/// For packets with no times at all. FFmpeg 8 gives a bare H.264 or HEVC stream an average rate of
/// 25 Hz, whatever its headers say, but its packets last as long as they should.
double rate_of_untimed(const PacketList& packets, const AVStream& stream) {
  const Stamp duration = in_nanoseconds(packets.last_duration, stream);
  return duration > 0 ? std::clamp(1 / to_seconds(duration), kSlowestHz, kFastestHz)
                      : stated_rate(stream);
}

/// For a container with no presentation times, such as AVI. A decoder that reorders gives each
/// frame some packets late, and its time is that packet's decoding time.
std::vector<Stamp> times_of_counted_frames(const PacketList& packets, const AVStream& stream) {
  const std::vector<std::int64_t>& decoded = packets.decoding_times;
  const auto delay = static_cast<std::size_t>(std::max(0, stream.codecpar->video_delay));
  std::vector<Stamp> times;
  if (are_all_times(decoded)) {
    for (std::size_t i = delay; i < decoded.size(); ++i)
      times.push_back(in_nanoseconds(decoded[i], stream) - in_nanoseconds(decoded[delay], stream));
  }
  if (times.empty()) times.push_back(0);
  const double rate =
      times.size() > 1 ? 1 / to_seconds(usual_period(times)) : rate_of_untimed(packets, stream);
  const Stamp last = times.back();
  for (double late = 1; times.size() < decoded.size(); ++late)
    times.push_back(last + to_nanoseconds(late / rate));
  return times;
}

/// An MP4's index tells how many samples a track has, and outlives a cut if it comes first.
bool lacks_indexed_samples(const AVStream& stream, std::int64_t packets) {
  return libav().avformat_index_get_entries_count(&stream) > packets;
}

std::string tag_of(const AVStream& stream) {
  std::string tag;
  for (std::uint32_t code = stream.codecpar->codec_tag; code != 0; code >>= 8)
    tag += static_cast<char>(code & 0xFF);
  return tag;
}

}  // namespace

bool has_video_extension(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 23> kExtensions{
      ".mp4",  ".m4v", ".mov",  ".mkv",  ".webm", ".avi",  ".ts",   ".mts",
      ".m2ts", ".mpg", ".mpeg", ".h264", ".264",  ".h265", ".hevc", ".mjpeg",
      ".mjpg", ".y4m", ".nut",  ".ogv",  ".flv",  ".wmv",  ".insv"};
  return std::ranges::count(kExtensions, to_lower(path.extension().native())) > 0;
}

std::vector<Track> list_tracks(const std::filesystem::path& path) {
  const Container container(path);
  std::vector<Track> tracks;
  for (const AVStream* stream : container.streams()) {
    const AVMediaType type = stream->codecpar->codec_type;
    if (type == AVMEDIA_TYPE_AUDIO || type == AVMEDIA_TYPE_SUBTITLE ||
        type == AVMEDIA_TYPE_ATTACHMENT || (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0)
      continue;
    const AVDictionaryEntry* const handler =
        libav().av_dict_get(stream->metadata, "handler_name", nullptr, 0);
    Track& track = tracks.emplace_back(Track{stream->index, Track::Kind::kData, tag_of(*stream)});
    if (handler != nullptr) track.handler = trim(handler->value);
    if (type != AVMEDIA_TYPE_VIDEO) continue;
    track.kind = libav().avcodec_find_decoder(stream->codecpar->codec_id) != nullptr
                     ? Track::Kind::kPicture
                     : Track::Kind::kUndecodablePicture;
  }
  if (std::ranges::count(tracks, Track::Kind::kPicture, &Track::kind) == 0)
    throw Error(path, "it has no video that can be decoded", "Check that it plays");
  return tracks;
}

PictureTrack open_picture_track(const std::filesystem::path& path, int index,
                                const Progress& progress) {
  Container container(path, index);
  const AVStream& stream = container.stream();
  PictureTrack track{.width = stream.codecpar->width, .height = stream.codecpar->height};
  try {
    codecs::check_size(track.width, track.height);
  } catch (const Malformed& bad) {
    throw Error(path, bad.what(), "Check that this is a video, and that it was copied whole");
  }
  PacketList packets = list_packets(container, progress);
  if (packets.times.empty()) throw Error(path, "it holds no frame", "Check that it plays");

  FrameIndex frames{packets.times.size()};
  if (are_all_times(packets.times)) {
    frames.labels = std::move(packets.times);
    for (const std::int64_t label : frames.labels)
      track.times.push_back(in_nanoseconds(label, stream));
    for (const std::int64_t time : packets.key_times)
      frames.key_frames.push_back(std::ranges::lower_bound(frames.labels, time) -
                                  frames.labels.begin());
  } else if (packets.starts_with_key) {
    track.times = times_of_counted_frames(packets, stream);
  } else {
    throw Error(path,
                "it has no times and begins between key frames, so its frames cannot be counted",
                "Record it from its start, or into a container such as MKV");
  }
  track.period =
      frames.count > 1 ? usual_period(track.times) : to_nanoseconds(1 / stated_rate(stream));
  const double lacking =
      container.stated_duration() - to_seconds(track.times.back() - track.times.front());
  track.is_cut = packets.ends_damaged || lacks_indexed_samples(stream, packets.packets) ||
                 lacking > kDurationSlack + kFramesSlack / stated_rate(stream);
  track.video = std::make_shared<Video>(
      path, std::move(frames), [path, index] { return std::make_unique<Container>(path, index); });
  return track;
}

bool read_data_track(const std::filesystem::path& path, int index, const Progress& progress,
                     const std::function<void(const DataSample&)>& on_sample) {
  Container container(path, index);
  const AVStream& stream = container.stream();
  std::int64_t packets = 0;
  while (const AVPacket* packet = container.next_packet()) {
    progress.throw_if_cancelled();
    ++packets;
    if (packet->pts == AV_NOPTS_VALUE) continue;
    on_sample(
        {in_nanoseconds(packet->pts, stream),
         in_nanoseconds(packet->duration, stream),
         {reinterpret_cast<const char*>(packet->data), static_cast<std::size_t>(packet->size)}});
    if ((packet->flags & AV_PKT_FLAG_CORRUPT) != 0) return false;
  }
  return !lacks_indexed_samples(stream, packets);
}

}  // namespace boresight::io
