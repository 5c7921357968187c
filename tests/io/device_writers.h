#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "io/telemetry/telemetry.h"

// Files as devices write them, by code that shares nothing with the readers.

namespace boresight::io {

template <class... Numbers>
std::string little_endian(Numbers... numbers) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(&numbers), sizeof(numbers)), ...);
  return bytes;
}

template <class... Numbers>
std::string big_endian(Numbers... numbers) {
  const auto reversed = [](const std::string& bytes) {
    return std::string(bytes.rbegin(), bytes.rend());
  };
  return (reversed(little_endian(numbers)) + ...);
}

void run_ffmpeg(const std::string& arguments);

/// At `rate` Hz, with a white bar whose place is the frame's number, counted from `first`.
std::filesystem::path encode_numbered_video(const std::filesystem::path& path, int frames,
                                            const std::string& options = "-c:v mjpeg -q:v 2",
                                            int first = 0, const std::string& rate = "20");
/// That number; -1 for no image.
int number_of(const cv::Mat& image);

struct TrackSample {
  std::uint32_t microseconds = 0;  ///< Until the next.
  std::string bytes;
};

/// Adds a data track to an MP4 file whose index is last, and GoPro's settings if there are any.
void add_data_track(const std::filesystem::path& mp4, const std::string& tag,
                    const std::vector<TrackSample>& samples, const std::string& settings = "");

/// A GoPro's recording, on its own clock.
struct GoProLog {
  std::vector<Reading> gyro;
  std::vector<Reading> accel;
  std::vector<Stamp> frames;
  std::vector<double> exposures;  ///< One for each frame.
  std::string model = "HERO9 Black";
  std::string order = "ZXY";  ///< Of the stored channels.
  bool states_order = true;
  bool has_stamps = true;
  float readout_ms = 0;
  bool is_stabilised = false;

  /// One for every 20 frames.
  std::vector<TrackSample> payloads() const;
  std::string settings() const;
};

/// A ROS 2 message's fields, one after another.
class Cdr {
 public:
  template <class Number>
  Cdr& operator<<(Number number) {
    body_.append((sizeof(number) - body_.size() % sizeof(number)) % sizeof(number), '\0');
    body_ += little_endian(number);
    return *this;
  }
  Cdr& bytes(const std::string& data) {
    *this << static_cast<std::uint32_t>(data.size());
    body_ += data;
    return *this;
  }
  Cdr& text(const std::string& words) { return bytes(words + '\0'); }
  Cdr& header(Stamp stamp, const std::string& frame = "frame") {
    *this << static_cast<std::int32_t>(stamp / 1'000'000'000)
          << static_cast<std::uint32_t>(stamp % 1'000'000'000);
    return text(frame);
  }
  Cdr& doubles(const MatX& by_rows) {
    for (const double value : by_rows.reshaped<Eigen::RowMajor>()) *this << value;
    return *this;
  }
  std::string message() const { return std::string("\0\1\0\0", 4) + body_; }

 private:
  std::string body_;
};

Cdr imu_message(Stamp stamp, const Vec3& gyro, const Vec3& accel, const std::string& frame = "imu");
Cdr image_message(Stamp stamp, const std::string& encoding, const cv::Mat& pixels);

class McapWriter {
 public:
  void add(const std::string& topic, const std::string& type, const Cdr& fields);
  std::string bytes() const;

 private:
  std::vector<std::string> topics_;
  std::string records_;
};

}  // namespace boresight::io
