// Which of a bag's topics to take.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>

#include "core/catalogue/recordings.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/recordings/formats/bag_contents.h"
#include "io/recordings/selecting.h"
#include "io/recordings/unused_streams.h"

namespace boresight::io {
namespace {

template <class IsKind>
std::vector<BagTopic*> topics_where(std::vector<BagTopic>& topics, const IsKind& is_kind) {
  std::vector<BagTopic*> found;
  for (BagTopic& topic : topics) {
    if (std::invoke(is_kind, topic)) found.push_back(&topic);
  }
  return found;
}

/// In the order of the names.
std::vector<BagTopic*> topics_named(const std::vector<BagTopic*>& topics,
                                    std::span<const std::string> names) {
  std::vector<BagTopic*> found;
  for (const std::string& name : names) {
    const auto topic = std::ranges::find_if(
        topics, [&](const BagTopic* t) { return same_topic(t->topic.name, name); });
    if (topic != topics.end() && std::ranges::count(found, *topic) == 0) found.push_back(*topic);
  }
  return found;
}

bool is_depth_map(const BagTopic& topic) {
  // Not "/depthai/left", nor the infrared image of a "/depth_camera". librealsense numbers its
  // streams.
  const bool is_named_so =
      mentions_any(topic.topic.name + '/',
                   {"/depth/", "depth_to_", "depth_reg", "disparity", "/depth_0/", "/confidence"});
  return is_named_so || mentions_any(topic.image_encoding, {"depth"}) ||
         (mentions_any(topic.topic.name, {"depth"}) &&
          mentions_any(topic.image_encoding, {"16u", "32f", "64f"}));
}

/// Floats are temperatures or distances. Beside other cameras, only their name can tell which.
void leave_out_doubtful_floats(std::vector<BagTopic*>& topics) {
  const auto is_float = [](const BagTopic* topic) {
    return mentions_any(topic->image_encoding, {"32f", "64f"});
  };
  if (std::ranges::all_of(topics, is_float)) return;
  std::erase_if(topics, [&](const BagTopic* topic) {
    return is_float(topic) &&
           !mentions_any(topic->topic.name, {"therm", "temperature", "lwir", "/ir", "_ir", "infra",
                                             "flir", "boson", "lepton", "optris", "radiometric"});
  });
}

/// Whether a whole IMU's topic was made from this gyroscope's, going by a few of its readings.
bool is_made_from(const BagTopic& whole, const BagTopic& gyro) {
  constexpr std::size_t kReadingsTried = 9;
  std::size_t found = 0;
  for (std::size_t i = 1; i <= kReadingsTried; ++i) {
    const Vec3& rate = gyro.samples[i * gyro.samples.size() / (kReadingsTried + 1)].gyro;
    found += std::ranges::count(whole.samples, rate, &ImuSample::gyro) > 0 ? 1 : 0;
  }
  // Or by where it is published, as "/camera/imu" is beside "/camera/gyro/sample".
  const std::string& name = whole.topic.name;
  return 2 * found > kReadingsTried ||
         (name.ends_with("/imu") &&
          gyro.topic.name == name.substr(0, name.size() - 3) + "gyro/sample");
}

bool is_half(const BagTopic* topic) {
  return topic->holds_only(&ImuSample::gyro) || topic->holds_only(&ImuSample::accel);
}

/// In their order, with each accelerometer's half replaced by its gyroscope's, and each once.
std::vector<BagTopic*> by_their_gyros(const std::vector<BagTopic*>& chosen,
                                      std::vector<BagTopic>& topics) {
  std::vector<BagTopic*> gyros;
  for (BagTopic* topic : chosen) {
    BagTopic* const gyro =
        topic->holds_only(&ImuSample::accel) ? other_half_of(*topic, topics) : nullptr;
    if (gyro != nullptr) topic = gyro;
    if (std::ranges::count(gyros, topic) == 0) gyros.push_back(topic);
  }
  return gyros;
}

/// ROS publishes one camera's images under several names. The lowest rank is nearest the sensor.
std::pair<std::string, std::ptrdiff_t> camera_and_rank(std::string name) {
  constexpr std::array<std::string_view, 6> kStages{
      "/image_raw", "/image", "/image_mono", "/image_color", "/image_rect", "/image_rect_color"};
  bool is_compressed = false;
  for (const std::string_view transport :
       {"/compressed", "/ffmpeg", "/foxglove", "/h264", "/h265"}) {
    if (is_compressed || !name.ends_with(transport)) continue;
    name.resize(name.size() - transport.size());
    is_compressed = true;
  }
  const auto* const stage =
      std::ranges::find_if(kStages, [&](std::string_view end) { return name.ends_with(end); });
  if (stage != kStages.end()) name.resize(name.size() - stage->size());
  return {name, 2 * (stage - kStages.begin()) + (is_compressed ? 1 : 0)};
}

std::vector<BagTopic*> one_topic_a_camera(std::vector<BagTopic*> topics) {
  std::erase_if(topics, [](const BagTopic* t) { return t->messages == 0 || is_depth_map(*t); });
  leave_out_doubtful_floats(topics);
  std::map<std::string, std::ptrdiff_t> best;
  for (const BagTopic* topic : topics) {
    const auto [camera, rank] = camera_and_rank(topic->topic.name);
    std::ptrdiff_t& lowest = best.try_emplace(camera, rank).first->second;
    lowest = std::min(lowest, rank);
  }
  std::erase_if(topics, [&](const BagTopic* topic) {
    const auto [camera, rank] = camera_and_rank(topic->topic.name);
    return rank > best[camera];
  });
  return topics;
}

}  // namespace

ChosenTopics choose_camera_topics(std::vector<BagTopic>& topics, const RecordingOptions& options,
                                  Findings& findings) {
  const std::vector<BagTopic*> all = topics_where(topics, &BagTopic::holds_images);
  ChosenTopics chosen{topics_named(all, options.selection.topics), true};
  if (!chosen.topics.empty()) return chosen;
  chosen.topics = topics_named(all, options.known_topics);
  if (chosen.topics.empty() || chosen.topics.size() < options.known_topics.size() ||
      options.selection.side_by_side) {
    chosen = {one_topic_a_camera(all), false};
  }
  std::vector<std::string> unused;
  for (BagTopic* topic : all) {
    if (std::ranges::count(chosen.topics, topic) == 0) unused.push_back(topic->topic.name);
  }
  if (!unused.empty()) {
    findings.push_back(
        {rules::kUnusedImages, Severity::kInfo,
         fmt::format("Left out {}: {}.", fmt::join(unused, ", "),
                     chosen.were_named ? "the calibration names other topics"
                                       : "empty, depth maps, or made from another topic's images"),
         "To use them, name each camera with " + setting("topics") + "."});
  }
  return chosen;
}

BagTopic* other_half_of(const BagTopic& half, std::vector<BagTopic>& topics) {
  const auto lacking = half.holds_only(&ImuSample::gyro) ? &ImuSample::accel : &ImuSample::gyro;
  BagTopic* best = nullptr;
  const auto shared_start = [&](const BagTopic& other) {
    return std::ranges::mismatch(half.topic.name, other.topic.name).in1 - half.topic.name.begin();
  };
  for (BagTopic& topic : topics) {
    if (topic.holds_only(lacking) && (best == nullptr || shared_start(topic) > shared_start(*best)))
      best = &topic;
  }
  return is_half(&half) ? best : nullptr;
}

ChosenTopics choose_imu_topics(std::vector<BagTopic>& topics, const RecordingOptions& options,
                               std::vector<UnusedStream>& unused) {
  const std::vector<BagTopic*> all = topics_where(topics, &BagTopic::holds_imu);
  ChosenTopics chosen{by_their_gyros(topics_named(all, options.selection.topics), topics), true};
  if (!chosen.topics.empty()) return chosen;
  std::vector<BagTopic*> imus = by_their_gyros(all, topics);
  chosen.topics = by_their_gyros(topics_named(all, std::array{options.known_imu_topic}), topics);
  if (chosen.topics.empty()) {
    chosen = {imus, false};
    std::erase_if(chosen.topics, [&](const BagTopic* half) {
      return half->holds_only(&ImuSample::gyro) &&
             std::ranges::any_of(imus, [&](const BagTopic* whole) {
               return !is_half(whole) && is_made_from(*whole, *half);
             });
    });
    // A filter's output follows its input: "/imu/data" is made from "/imu/data_raw".
    std::ranges::stable_sort(chosen.topics, {}, [](const BagTopic* topic) {
      return std::pair(is_half(topic), !topic->topic.name.ends_with("raw"));
    });
  }
  for (BagTopic* topic : all) {
    if (std::ranges::count(chosen.topics, by_their_gyros({topic}, topics).front()) > 0) continue;
    unused.push_back({UnusedStream::Kind::kImu, topic->topic.name,
                      chosen.were_named ? "the calibration or the IMU's file names another topic"
                                        : "another topic holds both of its sensors",
                      "To use it, name it with " + setting("topics") + ".", true});
  }
  return chosen;
}

void note_unreadable_topics(const std::vector<BagTopic>& topics,
                            std::vector<UnusedStream>& unused) {
  for (const BagTopic& topic : topics) {
    const auto& [name, type, serialisation] = topic.topic;
    // Beside a sensor's samples its driver publishes these, under the sensor's name.
    const bool is_aside = mentions_any(
        type, {"reconfigure", "diagnostic", "info", "intrinsic", "extrinsic", "meta", "status",
               "magnetic", "temperature", "pressure", "navsat", "marker", "disparity", "rcl_interf",
               "std_msgs/bool", "std_msgs/msg/bool", "string", "timereference", "quaternion"});
    if (topic.content != bags::Content::kOther || topic.messages == 0 || is_aside) continue;
    const std::string own_type = type.substr(type.find_last_of("/.") + 1);
    const bool is_camera = mentions_any(own_type, {"image", "video", "h264", "h265", "ffmpeg"}) ||
                           mentions_any(type, {"theora"});
    const bool is_imu = names_an_imu(name) || mentions_any(own_type, {"sensorcombined"}) ||
                        (names_an_imu(own_type) && !type.starts_with("geometry_msgs"));
    if (!is_camera && !is_imu) continue;
    // One camera is often published in several ways.
    const bool is_also_readable = std::ranges::any_of(topics, [&](const BagTopic& other) {
      return other.holds_images() && topic.topic.name.starts_with(other.topic.name + '/');
    });
    unused.push_back({is_camera ? UnusedStream::Kind::kCamera : UnusedStream::Kind::kImu,
                      fmt::format("{} ({})", name, type),
                      "Boresight cannot read its type or its serialisation",
                      is_camera ? "Republish it as sensor_msgs/Image, and record that."
                                : "Republish it as sensor_msgs/Imu, or give it as a table with " +
                                      setting("imu-data") + ".",
                      is_also_readable || mentions_any(name, {"depth", "/option/"})});
  }
}

ChosenTopics choose_truth_topic(std::vector<BagTopic>& topics, const RecordingOptions& options) {
  std::vector<BagTopic*> all = topics_where(topics, &BagTopic::holds_poses);
  if (const auto named = topics_named(all, options.selection.topics); !named.empty()) {
    return {{named.front()}, true};
  }
  std::erase_if(all, [](const BagTopic* topic) { return topic->poses.size() < 2; });
  for (BagTopic* topic : all) {
    if (mentions_any(topic->topic.name,
                     {"truth", "/gt", "_gt", "vicon", "mocap", "optitrack", "vrpn", "qualisys"})) {
      return {{topic}, false};
    }
  }
  // An estimate is no truth.
  std::erase_if(all, [](const BagTopic* topic) {
    return mentions_any(topic->topic.name, {"odom", "amcl", "goal", "estimat", "slam", "vio",
                                            "setpoint", "local_position"});
  });
  if (all.size() != 1) all.clear();
  return {all, false};
}

}  // namespace boresight::io
