#include "cli/shared/options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "calib/calibrate.h"
#include "io/base/strings.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/robot_inputs.h"

namespace boresight::cli {

Option& Option::required() {
  is_required = true;
  return *this;
}

Option& Option::repeated() {
  takes = Takes::kRepeated;
  return *this;
}

Option& Option::one_of(std::vector<std::string> values) {
  allowed = std::move(values);
  return *this;
}

Option& Option::within(double low, double high) {
  lowest = low;
  highest = high;
  return *this;
}

std::vector<std::string> Option::flags() const {
  if (!names.starts_with('-')) return {};
  if (names == long_name()) return {names};
  return {names.substr(0, names.find(',')), long_name()};
}

std::string Option::description() const {
  const std::string text =
      allowed.empty() ? help : fmt::format("{}: {}", help, fmt::join(allowed, ", "));
  if (is_required) return text + " (required)";
  return default_text.empty() ? text : text + " (default: " + default_text + ')';
}

void Option::take(const std::string& value) const {
  try {
    if (!allowed.empty() && std::ranges::count(allowed, value) == 0) {
      throw UsageError(fmt::format("one of {}", fmt::join(allowed, ", ")));
    }
    if (const auto number = io::parse_number(value);
        number && (*number < lowest || *number > highest)) {
      throw UsageError(fmt::format("a number from {} to {}", lowest, highest));
    }
    store(value);
  } catch (const UsageError& wanted) {
    throw UsageError(
        fmt::format("{} takes {}, not {}", long_name(), wanted.what(), io::in_quotes(value)));
  }
}

void Options::forbid(std::function<bool()> is_broken, std::string message) {
  rules_.emplace_back(std::move(is_broken), std::move(message));
}

const Option* Options::find(std::string_view name) const {
  const auto found = std::ranges::find(all_, name, &Option::long_name);
  return found == all_.end() ? nullptr : &*found;
}

void Options::take(const OptionValues& given) const {
  const Option* const option = find(given.name);
  if (option == nullptr) throw UsageError("there is no option " + io::in_quotes(given.name));
  const bool is_flag = option->takes == Option::Takes::kNothing;
  if (is_flag != given.values.empty())
    throw UsageError(given.name + (is_flag ? " takes no value" : " needs a value"));
  if (option->takes == Option::Takes::kOne && given.values.size() > 1)
    throw UsageError(given.name + " takes one value");
  if (is_flag) option->store("");
  for (const std::string& value : given.values) option->take(value);
}

void Options::check() const {
  for (const auto& [is_broken, message] : rules_) {
    if (is_broken()) throw UsageError(message);
  }
}

Option& Options::flag(std::string names, bool& bound, std::string help) {
  return all_.emplace_back(Option{std::move(names), "", std::move(help), Option::Takes::kNothing,
                                  [&bound](const std::string&) { bound = true; }});
}

void Options::recording(std::vector<std::filesystem::path>& paths,
                        io::RecordingSelection& selection) {
  add("INPUT", "", paths,
      "A ROS 1 or ROS 2 bag, an MCAP file, a video, an EuRoC folder or a folder of images. Several "
      "are the sensors of one rig")
      .required();
  add("--topics", "TOPIC", selection.topics,
      "The streams to use, in this order; all cameras and IMUs if absent");
  add("--imu-data", "FILE", selection.imu_data,
      "A table of IMU samples, in place of any in the recording");
  add("--stamps", "FILE", selection.stamp_files, "For each video, a table of its frames' stamps");
  flag("--side-by-side", selection.side_by_side, "Each image holds a left and a right camera");
  time_span(selection);
  add("--rate", "HZ", selection.rate_hz, "Use at most this many frames a second").within(1e-3, 1e6);
}

void Options::imu_log(std::vector<std::filesystem::path>& paths,
                      io::RecordingSelection& selection) {
  add("INPUT", "", paths,
      "A table of IMU samples, a ROS 1 or ROS 2 bag, an MCAP file or an EuRoC folder")
      .required();
  add("--topics", "TOPIC", selection.topics, "The IMU to use; the first if absent");
  time_span(selection);
}

void Options::time_span(io::RecordingSelection& selection) {
  constexpr double kLongestSeconds = 1e7;
  add("--from", "S", selection.from_s, "Begin this many seconds into the recording")
      .within(0, kLongestSeconds);
  add("--to", "S", selection.to_s, "End this many seconds into the recording")
      .within(0, kLongestSeconds);
}

Option& Options::choice(std::string name, Choice& bound, std::string help) {
  const auto store = [&bound](const std::string& text) {
    bound = text == "on" ? Choice::kOn : text == "off" ? Choice::kOff : Choice::kAuto;
  };
  Option option{std::move(name), "WHEN", std::move(help), Option::Takes::kOne, store, "auto"};
  return all_.emplace_back(std::move(option)).one_of({"auto", "on", "off"});
}

Option& Options::imu_models(std::vector<calib::ImuModelChoice>& models) {
  const auto store = [&models](const std::string& text) {
    models.push_back(static_cast<calib::ImuModelChoice>(
        std::ranges::find(calib::kImuModelNames, text) - calib::kImuModelNames.begin()));
  };
  return all_
      .emplace_back(Option{"--imu-models", "MODEL", "What to estimate of each IMU itself",
                           Option::Takes::kSeveral, store})
      .one_of({calib::kImuModelNames.begin(), calib::kImuModelNames.end()});
}

void Options::detection(jobs::DetectionChoices& choices) {
  const auto store = [&choices](const std::string& text) {
    choices.appearance = static_cast<targets::Appearance>(
        std::ranges::find(targets::kAppearanceNames, text) - targets::kAppearanceNames.begin());
  };
  all_.emplace_back(Option{"--images", "LOOK",
                           "How the board looks in the images; each is tried if absent",
                           Option::Takes::kOne, store})
      .one_of({targets::kAppearanceNames.begin(), targets::kAppearanceNames.end()});
  flag("--whole-boards", choices.whole_boards,
       "Pass over checkerboards that are partly out of view");
  choice("--second-look", choices.second_look,
         "Search again under a first lens, for corners at the rim and for circles' true centres");
}

Option& Options::target(std::filesystem::path& path) {
  return add("--target", "FILE", path, "The board, as a Kalibr target file").required();
}

void Options::whole_robot(jobs::RobotInputs& robot, std::vector<std::filesystem::path>& further) {
  add("--with", "INPUT", further,
      "A further recording of the same rig, to be solved with it; may be repeated")
      .repeated();
  add("--poses", "POSES", robot.poses,
      "The poses of a marker on the rig, from motion capture or a robot's flange: a table, a "
      "topic, or a folder with a file for each image");
  add("--odometry", "POSES", robot.odometry,
      "The same for a robot's base, from its wheels, so that they drift");
  const auto store = [&robot](const std::string& text) {
    if (!jobs::HeightWords::parse(text))
      throw UsageError("a sensor and metres, as in cam0=0.40 or cam0=0.40:0.002");
    robot.heights.push_back(text);
  };
  all_.push_back({"--heights", "SENSOR=M",
                  "A ground robot's measured heights above its base: cam0=0.40, cam0=0.40:0.002 "
                  "with a sigma, or cam0=LINK of the URDF",
                  Option::Takes::kSeveral, store});
  add("--urdf", "FILE", robot.urdf, "Take those heights from this description of the robot");
}

void Options::optional_targets(std::vector<std::filesystem::path>& paths, bool& no_board) {
  add("--target", "FILE", paths,
      "The board, as a Kalibr target file; repeat it for several. If absent: the recording's "
      "target.yaml, else boards "
      "recognised in the images, else the scene")
      .repeated();
  flag("--no-board", no_board, "Use the scene alone, whatever is in view");
}

Option& Options::output(std::filesystem::path& path) {
  Option& option = add("-o,--output", "DIR", path, "The folder for the results");
  return path.empty() ? option.required() : option;
}

void Options::convert(const std::string& text, int& value) {
  const std::optional<std::int64_t> number = io::parse_integer(text);
  if (!number || !std::in_range<int>(*number)) throw UsageError("a whole number");
  value = static_cast<int>(*number);
}

void Options::convert(const std::string& text, double& value) {
  const std::optional<double> number = io::parse_number(text);
  if (!number || !std::isfinite(*number)) throw UsageError("a number");
  value = *number;
}

void Options::convert(const std::string& text, std::filesystem::path& value) {
  // As from a script's unset variable.
  if (text.empty()) throw UsageError("a path");
  value = text;
}

std::string Options::show(double value) {
  return fmt::format("{}", value);
}

}  // namespace boresight::cli
