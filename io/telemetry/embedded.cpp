#include "io/telemetry/embedded.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/base/byte_source.h"
#include "io/base/limits.h"
#include "io/telemetry/camm.h"
#include "io/telemetry/gpmf.h"
#include "io/telemetry/insta360.h"

namespace boresight::io {
namespace {

constexpr std::string_view kGpmfTag = "gpmd";
constexpr std::string_view kCammTag = "camm";

const Track* track_tagged(const Chapter& chapter, std::string_view tag) {
  const auto track = std::ranges::find(chapter.tracks, tag, &Track::tag);
  return track == chapter.tracks.end() ? nullptr : &*track;
}

/// The body of the MP4 box moov/udta/GPMF, which FFmpeg does not pass on. Empty if there is none.
std::string gopro_user_data(const std::filesystem::path& path) {
  constexpr std::uint64_t kHeadBytes = 8;
  const OpenFile file(path, path);
  ByteSource source(file);
  std::uint64_t at = 0;
  std::uint64_t end = file.size();
  for (const std::string_view wanted : {"moov", "udta", "GPMF"}) {
    while (true) {
      if (end - at < 2 * kHeadBytes) return "";
      FieldCursor head(source.read(at, 2 * kHeadBytes), std::endian::big);
      std::uint64_t size = head.take<std::uint32_t>();
      const bool is_wanted = head.bytes(4) == wanted;
      if (size == 1) size = head.take<std::uint64_t>();
      if (size == 0 || size > end - at) size = end - at;
      if (size < head.position()) return "";
      if (is_wanted) end = at + size;
      at += is_wanted ? head.position() : size;
      if (is_wanted) break;
    }
  }
  return std::string(source.read(at, std::min<std::uint64_t>(end - at, limits::kSettingsBytes)));
}

/// Returns what ended the track early, as a clause; empty if nothing did.
std::string read_samples(std::span<const Chapter> chapters, std::string_view tag,
                         const Progress& progress,
                         const std::function<void(const DataSample&)>& on_sample) {
  for (const Chapter& chapter : chapters) {
    const Track* const track = track_tagged(chapter, tag);
    if (track == nullptr) return fmt::format("{} lacks it", chapter.path.filename().native());
    Stamp time = 0;
    try {
      const auto pass_on = [&](const DataSample& sample) {
        time = sample.time + chapter.shift;
        on_sample({time, sample.duration, sample.bytes});
      };
      if (!read_data_track(chapter.path, track->index, progress, pass_on))
        return fmt::format("the file ends {:.1f} s into it", to_seconds(time));
    } catch (const Malformed& fault) {
      return fmt::format("at {:.1f} s, {}", to_seconds(time), fault.what());
    }
  }
  return "";
}

}  // namespace

bool is_telemetry_track(const Track& track) {
  return track.tag == kGpmfTag || track.tag == kCammTag;
}

std::optional<Telemetry> read_embedded_telemetry(std::span<const Chapter> chapters,
                                                 const Progress& progress) {
  const Chapter& first = chapters.front();
  if (track_tagged(first, kGpmfTag) != nullptr) {
    GpmfReader reader;
    reader.add_settings(gopro_user_data(first.path));
    std::string damage = read_samples(chapters, kGpmfTag, progress, [&](const DataSample& sample) {
      reader.add_payload(sample.bytes, sample.time, sample.duration);
    });
    Telemetry telemetry = reader.finish();
    telemetry.damage = std::move(damage);
    return telemetry;
  }
  if (track_tagged(first, kCammTag) != nullptr) {
    Telemetry telemetry{.source = "CAMM track"};
    telemetry.damage = read_samples(chapters, kCammTag, progress, [&](const DataSample& sample) {
      add_camm_sample(sample.bytes, sample.time, telemetry);
    });
    return telemetry;
  }
  return read_insta360_trailer(first.path);
}

}  // namespace boresight::io
