#include "gui/shared/command_lines.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <string_view>
#include <vector>

namespace boresight::gui {
namespace {

class ShellLine {
 public:
  ShellLine() = default;
  explicit ShellLine(std::string_view command) : text_(fmt::format("boresight {}", command)) {}

  ShellLine& word(const std::string& word) {
    const auto is_plain = [](char c) {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '+' && c <= ':') || c == '_';
    };
    std::string quoted = "'";
    for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
    text_ += ' ' + (!word.empty() && std::ranges::all_of(word, is_plain) ? word : quoted + '\'');
    return *this;
  }

  /// With no flag, they are positional. With no values, nothing is added.
  template <class Value>
  ShellLine& list(const std::string& flag, const std::vector<Value>& values) {
    if (!flag.empty() && !values.empty()) word(flag);
    for (const Value& value : values) word(value);
    return *this;
  }

  ShellLine& value(const std::string& flag, const std::string& value) {
    return value.empty() ? *this : word(flag).word(value);
  }
  ShellLine& flag(const std::string& flag, bool is_set) { return is_set ? word(flag) : *this; }

  ShellLine& recording(const std::vector<std::filesystem::path>& inputs,
                       const io::RecordingSelection& selection) {
    return list("", inputs)
        .list("--topics", selection.topics)
        .value("--imu-data", selection.imu_data)
        .flag("--side-by-side", selection.side_by_side);
  }

  ShellLine& repeated(const std::string& flag, const std::vector<std::filesystem::path>& paths) {
    for (const std::filesystem::path& path : paths) value(flag, path);
    return *this;
  }

  ShellLine& whole_robot(const jobs::RobotInputs& robot,
                         const std::vector<std::filesystem::path>& further) {
    return repeated("--with", further)
        .value("--poses", robot.poses)
        .value("--odometry", robot.odometry)
        .list("--heights", robot.heights)
        .value("--urdf", robot.urdf);
  }

  std::string into(const std::filesystem::path& output) { return value("-o", output).text_; }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

}  // namespace

std::string shell_words(std::span<const cli::OptionValues> given) {
  ShellLine line;
  for (const auto& [name, values] : given) line.word(name).list("", values);
  return line.text();
}

std::string command_line(const jobs::CalibrateJob& job) {
  std::vector<std::string> dropped;
  for (const jobs::FrameName& frame : job.dropped) dropped.push_back(frame.text());
  return ShellLine("calibrate")
      .recording(job.inputs, job.selection)
      .repeated("--target", job.targets)
      .flag("--no-board", job.no_board)
      .value("--imu", job.imus.empty() ? "" : job.imus.front())
      .whole_robot(job.robot, job.further)

      .flag("--no-imu", job.ignore_imu)
      .list("--drop", dropped)
      .into(job.output);
}

std::string command_line(const jobs::CheckJob& job) {
  return ShellLine("check")
      .word(job.calibration)
      .recording(job.inputs, job.selection)
      .repeated("--target", job.targets)
      .flag("--no-board", job.no_board)
      .value("--imu", job.imu)
      .whole_robot(job.robot, job.further)
      .into(job.output);
}

std::string command_line(const jobs::ConvertJob& job) {
  return ShellLine("convert")
      .list("", job.inputs)
      .value("--imu", job.imu)
      .list("--to", job.formats)
      .into(job.output);
}

std::string command_line(const jobs::ImuNoiseJob& job) {
  return ShellLine("imu-noise")
      .recording(job.inputs, job.selection)
      .value("--imu", job.imu)
      .into(job.output);
}

std::string command_line(const jobs::VioJob& job) {
  return ShellLine("vio")
      .word(job.calibration)
      .recording(job.inputs, job.selection)
      .value("--imu", job.imu)
      .value("--estimator", job.estimator)
      .flag("--loop-closure", job.close_loops)
      .into(job.output);
}

}  // namespace boresight::gui
