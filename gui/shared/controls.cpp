#include "gui/shared/controls.h"

#include <fmt/format.h>

#include <QRegularExpression>
#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "cli/shared/command.h"
#include "gui/shared/text.h"
#include "io/base/strings.h"

namespace boresight::gui {
namespace {

constexpr const char* kLastPage = "Validate and export";

struct OwnControl {
  std::string_view option;
  const char* page;
  const char* widget;
};

// Every other option gets a row in a form, so a new one is reached with no change here.
constexpr auto kOwnControlsOfSolving = std::to_array<OwnControl>({
    {"CALIB", "Goal", "calibration"},
    {"--output", "Goal", "results"},
    {"--no-imu", "Goal", "goal-rig"},
    {"--target", "Board", "target"},
    {"--no-board", "Board", "board-kind"},
    {"INPUT", "Source", "recording"},
    {"--topics", "Source", "streams"},
    {"--imu-data", "Source", "imu-data"},
    {"--side-by-side", "Source", "side-by-side"},
    {"--imu", "Source", "imu"},
    {"--poses", "Source", "poses"},
    {"--with", "Source", "further"},
    {"--odometry", "Source", "odometry"},
    {"--heights", "Source", "heights"},
    {"--urdf", "Source", "urdf"},
    {"--drop", "Review", "views"},
    {"--export", kLastPage, "format"},
});
constexpr auto kOwnControlsOfVio = std::to_array<OwnControl>({
    {"CALIB", "Goal", "calibration"},
    {"--output", "Goal", "results"},
    {"--imu", "Source", "imu"},
    {"INPUT", kLastPage, "walk"},
    {"--estimator", kLastPage, "estimator"},
    {"--loop-closure", kLastPage, "loops"},
});
constexpr auto kOwnControlsOfConvert = std::to_array<OwnControl>({
    {"CALIB", "Goal", "calibration"},
    {"--output", "Goal", "results"},
    {"--imu", "Source", "imu"},
    {"--to", kLastPage, "format"},
});

/// Empty if it has none of its own.
std::string_view own_label(std::string_view option) {
  static const std::map<std::string_view, std::string_view> labels{
      {"--amend", "Device's dump"},
      {"--cams", "Known cameras"},
      {"--from", "Start (s)"},
      {"--images", "Board's look"},
      {"--imu", "IMU noise"},
      {"--imu-data", "IMU table"},
      {"--imu-models", "IMU models"},
      {"--limits", "File of limits"},
      {"--loop-closure", "Close loops"},
      {"--mode", "Video mode"},
      {"--models", "Lens models"},
      {"--more-imus", "Further IMUs' noise"},
      {"--no-imu", "Cameras alone"},
      {"--output", "Save results in"},
      {"--poses", "Marker poses"},
      {"--rate", "Frames a second"},
      {"--scene", "Scene beside the board"},
      {"--side-by-side", "Left and right in each image"},
      {"--stamps", "Videos' stamps"},
      {"--stated-rate", "Stated rate (Hz)"},
      {"--target", "Target file"},
      {"--to", "End (s)"},
      {"--topics", "Streams"},
      {"--truth", "True trajectory"},
      {"--urdf", "URDF"},
      {"--with", "Solve with"},
  };
  const auto found = labels.find(option);
  return found == labels.end() ? "" : found->second;
}

std::string label_of(std::string_view option) {
  if (!own_label(option).empty()) return std::string(own_label(option));
  QString words =
      qt(option).replace('-', ' ').trimmed().replace("imu", "IMU").replace("rms", "RMS");
  words.replace("deg s g", "(deg/s/g)").replace(QRegularExpression(" percent$"), " (%)");
  words.replace(QRegularExpression(" (deg|mm|ms|ppm|px)$"), R"( (\1))");
  return (words.left(1).toUpper() + words.mid(1)).toStdString();
}

const cli::Options& options_of(std::string_view command) {
  static std::map<std::string, cli::Options, std::less<>> declared;
  const auto [entry, is_new] = declared.try_emplace(std::string(command));
  if (is_new) cli::declare_command(command, entry->second);
  return entry->second;
}

/// A flag, and the word after it.
QRegularExpressionMatchIterator flags_in(const QString& text) {
  static const QRegularExpression flag(
      R"((?<![^ '(])(--[a-z][a-z-]*)(?![\w/])(?=(?: ([\w-]+(?:\.\d+)?))?))");
  return flag.globalMatch(text);
}

}  // namespace

std::optional<Control> control_for(std::string_view command, std::string_view option) {
  if (options_of(command).find(option) == nullptr) return std::nullopt;
  const bool is_solving = command != "vio" && command != "convert";
  std::span<const OwnControl> own = kOwnControlsOfSolving;
  if (command == "vio") own = kOwnControlsOfVio;
  if (command == "convert") own = kOwnControlsOfConvert;
  const auto found = std::ranges::find(own, option, &OwnControl::option);
  if (found != own.end())
    return Control{std::string(option), label_of(option), found->page, found->widget};
  return Control{std::string(option), label_of(option), is_solving ? "Solve" : kLastPage,
                 fmt::format("{}{}", command, option.substr(1)), true};
}

std::string in_wizard_words(const std::string& advice) {
  const QString text = qt(advice);
  QString words;
  int taken = 0;
  for (auto flags = flags_in(text); flags.hasNext();) {
    const QRegularExpressionMatch flag = flags.next();
    const std::string option = flag.captured(1).toStdString();
    const auto has_it = [&](const char* command) {
      return options_of(command).find(option) != nullptr;
    };
    if (std::ranges::none_of(std::array{"calibrate", "check", "imu-noise", "vio", "convert"},
                             has_it))
      continue;
    words += text.mid(taken, flag.capturedStart() - taken) + "“" + qt(label_of(option)) + "”";
    taken = flag.capturedEnd();
  }
  words += text.mid(taken);
  for (const auto& [command, place] : std::to_array<std::pair<const char*, const char*>>(
           {{"inspect", "the Source page"},
            {"target", "the Board page"},
            {"convert", "the export on the last page"},
            {"check", "the goal “Check an existing calibration”"},
            {"imu-noise", "the goal “An IMU's noise”"}})) {
    words.replace(QRegularExpression(QString(R"((['`]?)\bboresight %1\1(?![\w-]))").arg(command)),
                  place);
  }
  return words.replace(". the ", ". The ").toStdString();
}

std::vector<Control> controls_named_in(const std::string& advice,
                                       std::span<const std::string> commands) {
  std::vector<Control> controls;
  for (auto flags = flags_in(qt(advice)); flags.hasNext();) {
    const QRegularExpressionMatch flag = flags.next();
    const std::string option = flag.captured(1).toStdString();
    const std::string next_word = flag.captured(2).toStdString();
    for (const std::string& command : commands) {
      std::optional<Control> control = control_for(command, option);
      if (!control) continue;
      const std::vector<std::string>& allowed = options_of(command).find(option)->allowed;
      if (control->is_in_form &&
          (io::parse_number(next_word) || std::ranges::count(allowed, next_word) > 0))
        control->value = next_word;
      controls.push_back(*control);
      break;
    }
  }
  return controls;
}

}  // namespace boresight::gui
