#include "gui/shared/session.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/growing/growing_recording.h"
#include "io/target_file.h"

namespace boresight::gui {
namespace {

/// Gives a job the recording to work on. A capture holds only what was selected.
template <class Job>
Job on_recording(const Session& session, Job job) {
  job.inputs = session.captures() ? std::vector{session.capture} : session.inputs;
  if (!session.captures()) job.selection = session.selection;
  if (session.source == SourceKind::kFollowed)
    std::ranges::transform(job.inputs, job.inputs.begin(), io::present_name);
  return job;
}

std::filesystem::path calibration_file_of(const Session& session) {
  return session.goal == Goal::kCheck ? session.calibration_to_check
                                      : session.calibrate_job().output / "calibration.yaml";
}

}  // namespace

std::string Session::command() const {
  return goal == Goal::kImuNoise ? "imu-noise" : goal == Goal::kCheck ? "check" : "calibrate";
}

std::vector<cli::OptionValues> Session::options_for(const std::string& command) const {
  const auto found = options.find(command);
  return found == options.end() ? std::vector<cli::OptionValues>() : found->second;
}

std::vector<cli::OptionValues> Session::frame_options() const {
  std::vector<cli::OptionValues> own = options_for(command());
  std::erase_if(own, [](const cli::OptionValues& given) {
    return given.name != "--stamps" && given.name != "--from" && given.name != "--to" &&
           given.name != "--rate";
  });
  return own;
}

jobs::GuideJob Session::guide_job() const {
  return {.inputs = inputs,
          .selection = selection,
          .targets = target_files,
          .no_board = !board && !recognises_board,
          .ignore_imu = !uses_imu(),
          .follow = true};
}

jobs::CalibrateJob Session::calibrate_job() const {
  return on_recording(*this, jobs::CalibrateJob{.targets = target_files,
                                                .no_board = !board && !recognises_board,
                                                .imus = {imu},

                                                .ignore_imu = !uses_imu(),
                                                .robot = robot,
                                                .further = further,
                                                .output = folder / "calibration",
                                                .dropped = dropped});
}

jobs::CheckJob Session::check_job() const {
  return on_recording(*this, jobs::CheckJob{.calibration = calibration_to_check,
                                            .targets = target_files,
                                            .no_board = !board && !recognises_board,
                                            .imu = imu,
                                            .output = folder / "check",
                                            .robot = robot,
                                            .further = further});
}

jobs::ImuNoiseJob Session::noise_job() const {
  return on_recording(*this, jobs::ImuNoiseJob{.imu = imu, .output = folder / "imu-noise"});
}

jobs::VioJob Session::vio_job(const std::filesystem::path& recording) const {
  jobs::VioJob job{.calibration = calibration_file_of(*this),
                   .inputs = {recording},
                   .imu = imu,
                   .output = folder / "validation"};
  return recording.empty() ? on_recording(*this, job) : job;
}

jobs::ConvertJob Session::convert_job(const std::string& format) const {
  return {.inputs = {calibration_file_of(*this)},
          .imu = goal == Goal::kCheck ? imu : "",
          .formats = {format},
          .output = folder / "export" / format};
}

std::string Session::solve_command() const {
  const std::string line = goal == Goal::kImuNoise ? command_line(noise_job())
                           : goal == Goal::kCheck  ? command_line(check_job())
                                                   : command_line(calibrate_job());
  return line + shell_words(options_for(command()));
}

std::string Session::source_key() const {
  return fmt::format(
      "{} {} {} {} {} {}x{} {} {}", board_is_default, recognises_board, static_cast<int>(goal),
      static_cast<int>(source), fmt::join(cameras.devices, " "), cameras.size.width,
      cameras.size.height,
      command_line(jobs::CalibrateJob{
          .inputs = inputs, .selection = selection, .robot = robot, .further = further}),
      board_yaml());
}

std::string Session::board_yaml() const {
  return board ? boards_yaml(*board) : "";
}

std::string boards_yaml(const targets::BoardSet& boards) {
  std::string text;
  for (const targets::Board& board : boards.all()) text += io::board_yaml(board);
  return text;
}

const jobs::JobOutcome& Session::outcome() const {
  if (const auto* noise = std::get_if<jobs::ImuNoiseResult>(&result)) return noise->outcome;
  if (const auto* check = std::get_if<jobs::CheckJobResult>(&result)) return check->outcome;
  return std::get<jobs::CalibrateResult>(result).outcome;
}

const calib::CalibrationResult* Session::fit() const {
  if (const auto* check = std::get_if<jobs::CheckJobResult>(&result)) return &check->check.frozen;
  const auto* calibration = std::get_if<jobs::CalibrateResult>(&result);
  return calibration ? &calibration->calibration : nullptr;
}

const io::Recording& Session::recording() const {
  if (const auto* check = std::get_if<jobs::CheckJobResult>(&result)) return check->recording;
  return std::get<jobs::CalibrateResult>(result).seen->recording;
}

std::filesystem::path Session::unused_path(const std::string& stem,
                                           const std::string& extension) const {
  std::filesystem::path path = folder / (stem + extension);
  for (int number = 2; io::is_present(path); ++number)
    path = folder / fmt::format("{}-{}{}", stem, number, extension);
  return path;
}

}  // namespace boresight::gui
