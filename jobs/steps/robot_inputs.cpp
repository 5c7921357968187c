#include "jobs/steps/robot_inputs.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/catalogue/formats.h"
#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/marker_poses.h"
#include "io/recordings/selecting.h"
#include "io/robot_description.h"

namespace boresight::jobs {
namespace {

/// A topic's name holds no dot, so a misspelt table is reported as a missing file.
bool is_topic(const std::filesystem::path& poses) {
  return !poses.empty() && !io::is_present(poses) && !poses.has_extension();
}

/// The heights of a URDF's links above its base.
class LinkHeights {
 public:
  LinkHeights(const std::filesystem::path& path, const std::string& base)
      : path_(path), robot_(io::read_urdf(path)) {
    T_base_root_ = pose_of(base.empty() ? robot_.root : base).inverse();
  }

  double of(const std::string& link) const { return (T_base_root_ * pose_of(link).t).z(); }

  /// The link that is named after a sensor, as our own URDF or ROS's custom has it.
  std::optional<std::string> link_of(const std::string& sensor) const {
    std::vector<std::string> names{sensor + "_optical_frame", sensor, sensor + "_link",
                                   sensor + "_frame"};
    if (sensor == "cam0")
      names.insert(names.end(), {"camera_optical_frame", "camera_link", "camera"});
    if (sensor == "imu0") names.insert(names.end(), {"imu_link", "imu"});
    const auto found = std::ranges::find_if(
        names, [&](const std::string& name) { return robot_.T_root_link.contains(name); });
    return found == names.end() ? std::nullopt : std::optional(*found);
  }

  Error no_link(const std::string& what) const {
    std::vector<std::string> links;
    for (const auto& entry : robot_.T_root_link) links.push_back(entry.first);
    return {path_, fmt::format("it has no link {}", what),
            fmt::format("Name each sensor's link with {}, as in cam0={}. Its links are {}",
                        setting("heights"), links.back(), fmt::join(links, ", "))};
  }

 private:
  const Pose& pose_of(const std::string& link) const {
    if (!robot_.T_root_link.contains(link)) throw no_link(io::in_quotes(link));
    return robot_.T_root_link.at(link);
  }

  std::filesystem::path path_;
  io::RobotDescription robot_;
  Pose T_base_root_;
};

/// By the sensor's name, or "base".
std::map<std::string, HeightWords> checked_words(const RobotInputs& robot,
                                                 std::span<const std::string> sensors) {
  std::map<std::string, HeightWords> all;
  for (const std::string& text : robot.heights) {
    const std::optional<HeightWords> words = HeightWords::parse(text);
    if (!words)
      throw Error("", io::in_quotes(text) + " is not a height",
                  "Give a sensor and metres, as in cam0=0.40, or cam0=0.40:0.002 with a sigma");
    if (!(words->sensor == "base" && !words->metres) &&
        std::ranges::count(sensors, words->sensor) == 0)
      throw Error(
          "", fmt::format("there is no sensor {} to give a height", io::in_quotes(words->sensor)),
          fmt::format("Name one of {}", fmt::join(sensors, ", ")));
    if (!words->metres && robot.urdf.empty())
      throw Error("", io::in_quotes(text) + " names a link, but there is no URDF",
                  "Give metres, or the robot's description with " + setting("urdf"));
    if (!all.emplace(words->sensor, *words).second)
      throw Error("", fmt::format("{} has two heights", io::in_quotes(words->sensor)),
                  "Give one for each sensor");
  }
  return all;
}

}  // namespace

std::optional<HeightWords> HeightWords::parse(const std::string& text) {
  constexpr double kTallest = 10;  // Metres. More is nearly always in millimetres or centimetres.
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos) return std::nullopt;
  const std::size_t colon = text.find(':', equals);
  const std::string value = text.substr(equals + 1, colon - equals - 1);
  HeightWords words{text.substr(0, equals), io::parse_number(value)};
  if (!words.metres) words.link = value;
  if (colon != std::string::npos)
    words.sigma = io::parse_number(text.substr(colon + 1)).value_or(0);
  const bool is_sound = !value.empty() && std::abs(words.metres.value_or(0)) < kTallest &&
                        words.sigma > 0 && words.sigma < 1;
  return is_sound ? std::optional(words) : std::nullopt;
}

std::vector<calib::Height> read_heights(const RobotInputs& robot,
                                        const calib::CalibrationInput& input) {
  std::vector<std::string> sensors;
  for (const calib::CameraObservations& camera : input.cameras) sensors.push_back(camera.name);
  for (const calib::ImuObservations& own : input.imus) sensors.push_back(own.imu.name);
  std::map<std::string, HeightWords> words = checked_words(robot, sensors);
  std::optional<LinkHeights> links;
  if (!robot.urdf.empty()) links.emplace(robot.urdf, words["base"].link);
  std::vector<calib::Height> heights;
  for (const std::string& sensor : sensors) {
    const HeightWords& own = words[sensor];
    if (own.metres) {
      heights.push_back({sensor, *own.metres, own.sigma});
    } else if (links) {
      const std::optional<std::string> link = own.link.empty() ? links->link_of(sensor) : own.link;
      if (link) heights.push_back({sensor, links->of(*link), own.sigma});
    }
  }
  if (links && heights.empty()) throw links->no_link("that is named after a sensor");
  return heights;
}

void ask_for_pose_topic(const std::filesystem::path& poses, io::RecordingOptions& options) {
  if (options.read_truth || !is_topic(poses)) return;
  options.read_truth = true;
  options.selection.topics.push_back(poses);
}

PoseTrack read_poses(const std::filesystem::path& poses, bool is_odometry,
                     std::span<const std::filesystem::path> inputs,
                     const io::RecordingOptions& options, io::Recording& recording) {
  if (!is_topic(poses))
    return io::read_marker_poses(poses, recording.cameras.front(), is_odometry, recording.findings);
  const auto is_named = [&](const io::TopicCount& topic) {
    return io::same_topic(topic.name, poses.native()) && topic.is_usable_kind;
  };
  std::optional<PoseTrack> track;
  if (std::ranges::any_of(recording.topics, is_named)) {
    // A reader takes one topic of poses, so a second needs a pass of its own.
    io::RecordingOptions again = options;
    again.read_imus = false;
    again.selection.topics.back() = poses;
    track = options.selection.topics.back() == poses ? recording.truth
                                                     : io::open_recording(inputs, again).truth;
  }
  if (!track)
    throw Error(poses, "it is neither a file nor a topic of poses",
                "Check the path; 'boresight inspect' lists a bag's topics");
  erase_findings(recording.findings, rules::kTruthFromTopic);
  return std::move(*track);
}

}  // namespace boresight::jobs
