#include "io/calibrations/topics.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/catalogue/formats.h"
#include "core/setting.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

constexpr std::array<std::string_view, 5> kImageTransports{"compressed", "theora", "zstd", "ffmpeg",
                                                           "foxglove"};
/// As realsense-ros publishes them, and as librealsense records them.
constexpr std::array<std::string_view, 4> kHalfImuEndings{"gyro/sample", "accel/sample",
                                                          "Gyro_0/imu/data", "Accel_0/imu/data"};

}  // namespace

void use_raw_image_topics(Rig& rig, std::string_view title, Findings& findings) {
  for (Camera& camera : rig.cameras) {
    const std::size_t slash = camera.topic.rfind('/');
    if (slash == std::string::npos || slash == 0) continue;
    const std::string transport = camera.topic.substr(slash + 1);
    if (std::ranges::count(kImageTransports, transport) == 0) continue;
    camera.topic.resize(slash);
    findings.push_back(
        {rules::kCompressedTopic, Severity::kWarn,
         fmt::format("{} needs raw images, so it names {}, without the '/{}' that was recorded.",
                     title, in_quotes(camera.topic), transport),
         fmt::format("Unless the driver publishes that topic too, run: rosrun image_transport "
                     "republish {0} in:={1} raw out:={1}",
                     transport, printable(camera.topic))});
  }
}

void report_half_imu_topics(const Rig& rig, std::string_view title, Findings& findings) {
  for (const Imu& imu : rig.imus) {
    const auto ends_topic = [&](std::string_view ending) { return imu.topic.ends_with(ending); };
    if (std::ranges::none_of(kHalfImuEndings, ends_topic)) continue;
    findings.push_back(
        {rules::kHalfImuTopic, Severity::kWarn,
         fmt::format("{} names {} as the IMU's topic, but that has only one of its two sensors. "
                     "Boresight joins them, and other programs do not.",
                     title, in_quotes(imu.topic)),
         "Have the driver publish both on one topic (unite_imu_method in realsense-ros), and give "
         "that as the rostopic of an imu.yaml with " +
             setting("imu") + "."});
  }
}

}  // namespace boresight::io
