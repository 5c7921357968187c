// Which of a bag's topics to take.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>

#include "core/catalogue/recordings.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/recordings/formats/bag_contents.h"
#include "io/recordings/selecting.h"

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
  // Not "/depthai/left", nor the infrared image of a "/depth_camera".
  const bool is_named_so =
      mentions_any(topic.topic.name + '/', {"/depth/", "depth_to_", "depth_reg", "disparity"});
  return is_named_so || mentions_any(topic.image_encoding, {"32f", "depth"}) ||
         (mentions_any(topic.topic.name, {"depth"}) && mentions_any(topic.image_encoding, {"16u"}));
}

/// ROS publishes one camera's images under several names. The lowest rank is nearest the sensor.
std::pair<std::string, std::ptrdiff_t> camera_and_rank(std::string name) {
  constexpr std::array<std::string_view, 6> kStages{
      "/image_raw", "/image", "/image_mono", "/image_color", "/image_rect", "/image_rect_color"};
  constexpr std::string_view kCompressed = "/compressed";
  const bool is_compressed = name.ends_with(kCompressed);
  if (is_compressed) name.resize(name.size() - kCompressed.size());
  const auto* const stage =
      std::ranges::find_if(kStages, [&](std::string_view end) { return name.ends_with(end); });
  if (stage != kStages.end()) name.resize(name.size() - stage->size());
  return {name, 2 * (stage - kStages.begin()) + (is_compressed ? 1 : 0)};
}

std::vector<BagTopic*> one_topic_a_camera(std::vector<BagTopic*> topics) {
  std::erase_if(topics, [](const BagTopic* t) { return t->messages == 0 || is_depth_map(*t); });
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

ChosenTopics choose_imu_topics(std::vector<BagTopic>& topics, const RecordingOptions& options) {
  std::vector<BagTopic*> all =
      topics_where(topics, [](const BagTopic& t) { return t.content == bags::Content::kImu; });
  std::vector<BagTopic*> named = topics_named(all, options.selection.topics);
  if (named.empty()) named = topics_named(all, std::array{options.known_imu_topic});
  if (!named.empty()) return {named, true};
  // A filter's output follows its input: "/imu/data" is made from "/imu/data_raw".
  std::stable_partition(all.begin(), all.end(),
                        [](const BagTopic* t) { return t->topic.name.ends_with("raw"); });
  return {all, false};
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
