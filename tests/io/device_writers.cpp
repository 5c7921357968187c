#include "tests/io/device_writers.h"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>
#include <opencv2/core.hpp>

#include "tests/support/files.h"

namespace boresight::io {
namespace {

using U32 = std::uint32_t;

std::string mp4_box(const std::string& kind, const std::string& body) {
  return big_endian(static_cast<U32>(body.size() + 8)) + kind + body;
}

std::string gpmf_item(const std::string& key, char type, std::size_t element, std::string body) {
  const auto count = static_cast<std::uint16_t>(body.size() / element);
  body.append((4 - body.size() % 4) % 4, '\0');
  return key + type + static_cast<char>(element) + big_endian(count) + body;
}

std::string gpmf_nest(const std::string& key, const std::string& items) {
  return gpmf_item(key, 0, 4, items);
}

std::string counters(const GoProLog& log, Stamp first, std::size_t total) {
  const auto microseconds = static_cast<std::uint64_t>((first + 500) / 1000);
  return (log.has_stamps ? gpmf_item("STMP", 'J', 8, big_endian(microseconds)) : "") +
         gpmf_item("TSMP", 'L', 4, big_endian(static_cast<U32>(total)));
}

std::string inertial_stream(const GoProLog& log, const std::string& key, std::int16_t scale,
                            Stamp from, Stamp to) {
  const std::vector<Reading>& all = key == "GYRO" ? log.gyro : log.accel;
  const auto at = [&](Stamp stamp) {
    return std::ranges::lower_bound(all, stamp, {}, &Reading::stamp);
  };
  if (at(from) == at(to)) return "";
  std::string samples;
  for (auto reading = at(from); reading != at(to); ++reading) {
    for (const char axis : log.order) {
      const double value = axis >= 'x' ? -reading->value[axis - 'x'] : reading->value[axis - 'X'];
      samples += big_endian(static_cast<std::int16_t>(std::lround(scale * value)));
    }
  }
  const std::size_t total = at(to) - at(log.frames.front());
  return gpmf_nest("STRM", counters(log, at(from)->stamp, total) +
                               (log.states_order ? gpmf_item("ORIN", 'c', 1, log.order) : "") +
                               gpmf_item("SCAL", 's', 2, big_endian(scale)) +
                               gpmf_item(key, 's', 6, samples));
}

std::string mcap_record(char code, const std::string& body) {
  return code + little_endian(std::uint64_t{body.size()}) + body;
}

std::string mcap_text(const std::string& text) {
  return little_endian(static_cast<U32>(text.size())) + text;
}

}  // namespace

void run_ffmpeg(const std::string& arguments) {
  const std::string command = "ffmpeg -v error -y " + arguments;
  EXPECT_EQ(std::system(command.c_str()), 0);  // NOLINT(concurrency-mt-unsafe, cert-env33-c)
}

std::filesystem::path encode_numbered_video(const std::filesystem::path& path, int frames,
                                            const std::string& options, int first,
                                            const std::string& rate) {
  std::string pixels;
  for (int frame = first; frame < first + frames; ++frame) {
    cv::Mat1b image(32, 256, 20);
    image.colRange(2 * frame % 256, 2 * frame % 256 + 2) = 230;
    pixels.append(image.ptr<char>(), image.total());
  }
  const TempFolder scratch;
  std::filesystem::create_directories(path.parent_path());
  run_ffmpeg(fmt::format("-f rawvideo -pix_fmt gray -s 256x32 -r {} -i '{}' {} '{}'", rate,
                         scratch.write("raw", pixels).native(), options, path.native()));
  return path;
}

int number_of(const cv::Mat& image) {
  cv::Point brightest(-2, 0);
  if (!image.empty()) cv::minMaxLoc(image.row(16), nullptr, nullptr, nullptr, &brightest);
  return brightest.x / 2;
}

void add_data_track(const std::filesystem::path& mp4, const std::string& tag,
                    const std::vector<TrackSample>& samples, const std::string& settings) {
  const std::string old = read_file(mp4);
  const std::size_t index = old.rfind("moov") - 4;
  const auto count = static_cast<U32>(samples.size());
  std::string data;
  std::string durations = big_endian(U32{0}, count);
  std::string sizes = big_endian(U32{0}, U32{0}, count);
  std::string offsets = big_endian(U32{0}, count);
  U32 total = 0;
  for (const auto& [microseconds, bytes] : samples) {
    durations += big_endian(U32{1}, microseconds);
    sizes += big_endian(static_cast<U32>(bytes.size()));
    offsets += big_endian(static_cast<U32>(index + 8 + data.size()));
    data += bytes;
    total += microseconds;
  }
  const std::string table = mp4_box("stsd", big_endian(U32{0}, U32{1}) +
                                                mp4_box(tag, big_endian(U32{0}, U32{1}, U32{0}))) +
                            mp4_box("stts", durations) +
                            mp4_box("stsc", big_endian(U32{0}, U32{1}, U32{1}, U32{1}, U32{1})) +
                            mp4_box("stsz", sizes) + mp4_box("stco", offsets);
  const std::string media =
      mp4_box("mdhd", big_endian(U32{0}, U32{0}, U32{0}, U32{1'000'000}, total, U32{0})) +
      mp4_box("hdlr", std::string(8, '\0') + "meta" + std::string(12, '\0') + "Telemetry" + '\0') +
      mp4_box("minf", mp4_box("stbl", table));
  const std::string head = big_endian(U32{1}, U32{0}, U32{0}, U32{9}) + std::string(68, '\0');
  // The first user data is the one that counts.
  const std::string user_data = settings.empty() ? "" : mp4_box("udta", mp4_box("GPMF", settings));
  std::ofstream(mp4, std::ios::binary)
      << old.substr(0, index) << mp4_box("mdat", data)
      << mp4_box("moov", user_data + old.substr(index + 8) +
                             mp4_box("trak", mp4_box("tkhd", head) + mp4_box("mdia", media)));
}

std::vector<TrackSample> GoProLog::payloads() const {
  constexpr std::size_t kFrames = 20;
  const Stamp period = frames[1] - frames[0];
  std::vector<TrackSample> all;
  for (std::size_t first = 0; first < frames.size(); first += kFrames) {
    const std::size_t end = std::min(first + kFrames, frames.size());
    const Stamp from = frames[first];
    const Stamp to = frames[end - 1] + period;
    std::string shutter;
    for (std::size_t i = first; i < end; ++i)
      shutter += big_endian(static_cast<float>(exposures[i]));
    const std::string device =
        gpmf_item("DVID", 'L', 4, big_endian(U32{1})) + gpmf_item("DVNM", 'c', 1, model) +
        inertial_stream(*this, "ACCL", 417, from, to) +
        inertial_stream(*this, "GYRO", 1878, from, to) +
        gpmf_nest("STRM", counters(*this, from, end) + gpmf_item("SHUT", 'f', 4, shutter));
    all.push_back({static_cast<U32>((to - from) / 1000), gpmf_nest("DEVC", device)});
  }
  return all;
}

std::string GoProLog::settings() const {
  return gpmf_nest("DEVC", gpmf_item("SROT", 'f', 4, big_endian(readout_ms)) +
                               gpmf_item("EISE", 'c', 1, is_stabilised ? "Y" : "N")) +
         std::string(64, '\0');
}

Cdr imu_message(Stamp stamp, const Vec3& gyro, const Vec3& accel, const std::string& frame) {
  return Cdr()
      .header(stamp, frame)
      .doubles(VecX::Zero(13))
      .doubles(gyro)
      .doubles(Mat3::Zero())
      .doubles(accel)
      .doubles(Mat3::Zero());
}

Cdr image_message(Stamp stamp, const std::string& encoding, const cv::Mat& pixels) {
  Cdr fields;
  fields.header(stamp) << pixels.rows << pixels.cols;
  fields.text(encoding) << std::uint8_t{0} << static_cast<U32>(pixels.step);
  return fields.bytes({pixels.ptr<char>(), pixels.total() * pixels.elemSize()});
}

void McapWriter::add(const std::string& topic, const std::string& type, const Cdr& fields) {
  const auto id =
      static_cast<std::uint16_t>(std::ranges::find(topics_, topic) - topics_.begin() + 1);
  if (id > topics_.size()) {
    topics_.push_back(topic);
    records_ +=
        mcap_record(3, little_endian(id) + mcap_text(type) + mcap_text("ros2msg") + mcap_text(""));
    records_ +=
        mcap_record(4, little_endian(id, id) + mcap_text(topic) + mcap_text("cdr") + mcap_text(""));
  }
  const std::uint64_t arrival = records_.size();
  records_ += mcap_record(5, little_endian(id, U32{0}, arrival, arrival) + fields.message());
}

std::string McapWriter::bytes() const {
  const std::string magic = "\x89MCAP0\r\n";
  return magic + mcap_record(1, mcap_text("ros2") + mcap_text("")) + records_ +
         mcap_record(0x0F, little_endian(U32{0})) + mcap_record(2, std::string(20, '\0')) + magic;
}

}  // namespace boresight::io
