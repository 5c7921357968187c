#include "jobs/steps/further_recordings.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/catalogue/calibration.h"
#include "core/catalogue/robots.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "jobs/steps/target_choice.h"

namespace boresight::jobs {
namespace {

/// For each camera of `other`, its place in `main`, if it has one.
std::vector<std::optional<std::size_t>> match_cameras(const calib::CalibrationInput& main,
                                                      const calib::CalibrationInput& other) {
  using calib::CameraObservations;
  const auto match_by = [&](std::string CameraObservations::*label) {
    std::vector<std::optional<std::size_t>> places(other.cameras.size());
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::string& own = other.cameras[i].*label;
      if (std::ranges::count(main.cameras, own, label) == 1 &&
          std::ranges::count(other.cameras, own, label) == 1)
        places[i] = std::ranges::find(main.cameras, own, label) - main.cameras.begin();
    }
    return places;
  };
  std::vector<std::optional<std::size_t>> places = match_by(&CameraObservations::topic);
  const auto matched = static_cast<std::size_t>(
      std::ssize(places) - std::ranges::count(places, std::optional<std::size_t>()));
  if (matched == std::min(main.cameras.size(), other.cameras.size())) return places;
  if (main.cameras.size() != other.cameras.size())
    throw Error(
        other.name,
        fmt::format("it has {} and {} has {}, and their topics do not tell which is which",
                    io::count_of(other.cameras.size(), "camera"), main.name, main.cameras.size()),
        "Give recordings of the same cameras, or put each camera's images in a folder of its name, "
        "such as cam1");
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = i;
  return places;
}

calib::FurtherRecording as_further(calib::CalibrationInput other,
                                   const calib::CalibrationInput& main, Findings& findings) {
  const std::vector<std::optional<std::size_t>> places = match_cameras(main, other);
  std::vector<calib::CameraObservations> cameras = std::exchange(other.cameras, {});
  calib::FurtherRecording further{std::move(other)};
  for (std::size_t place = 0; place < main.cameras.size(); ++place) {
    const auto found = std::ranges::find(places, std::optional(place));
    if (found == places.end()) continue;
    calib::CameraObservations& camera =
        further.input.cameras.emplace_back(std::move(cameras[found - places.begin()]));
    const calib::CameraObservations& own = main.cameras[place];
    if (camera.size != own.size)
      throw Error(further.input.name,
                  fmt::format("its {} is {} x {} pixels, and that of {} is {} x {}", camera.name,
                              camera.size.width, camera.size.height, main.name, own.size.width,
                              own.size.height),
                  "Record both at one resolution, with the cameras in the same order");
    camera.name = own.name;
    further.places.push_back(place);
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (places[i]) continue;
    findings.push_back({rules::kRecordingNotUsed, Severity::kInfo,
                        fmt::format("In {}, {} was left out, since {} lacks that camera.",
                                    further.input.name, cameras[i].name, main.name),
                        "The result holds the cameras of the main recording."});
  }
  return further;
}

std::size_t main_place(std::span<const Observations> all, bool keeps_cameras) {
  const auto has_imu = [](const Observations& seen) { return seen.input.has_imu(); };
  const auto inertial = std::ranges::find_if(all, has_imu);
  if (inertial == all.begin() || inertial == all.end()) return 0;
  const calib::CalibrationInput& first = all.front().input;
  if (first.poses || first.odometry ||
      (keeps_cameras && first.cameras.size() != inertial->input.cameras.size()))
    throw Error(
        inertial->input.name,
        fmt::format("it has the IMU, so it cannot come second to {}", first.name),
        "Give it as the input, and the other with " + setting("with") + ", or leave the IMU out");
  return inertial - all.begin();
}

}  // namespace

void require_different_recordings(std::span<const std::filesystem::path> inputs,
                                  std::span<const std::filesystem::path> further) {
  std::vector<std::filesystem::path> earlier(inputs.begin(), inputs.end());
  for (const std::filesystem::path& recording : further) {
    std::error_code ignored;
    if (std::ranges::any_of(earlier, [&](const auto& other) {
          return std::filesystem::equivalent(other, recording, ignored);
        }))
      throw Error(recording, "it is given twice, which would make the sigmas too small",
                  "Give each recording once");
    earlier.push_back(recording);
  }
}

std::vector<std::filesystem::path> targets_for(const ObservationFiles& files, std::size_t place,
                                               std::span<const std::filesystem::path> inputs,
                                               const io::Recording& recording,
                                               const Progress& progress) {
  if (files.further.empty()) return files.targets;
  const std::vector<std::filesystem::path> own = own_target_files(inputs);
  // With too few files for one each, a further recording's own file says more of it than they do.
  if (place > 0 && files.targets.size() <= files.further.size() &&
      !targets_shown(recording, own, progress).empty())
    return {};
  std::vector<std::filesystem::path> shown = targets_shown(recording, files.targets, progress);
  if (files.targets.size() != 1 + files.further.size()) return shown;

  // There is a file for each. If its board is not found, the error will say what is wrong with it.
  const std::filesystem::path& in_order = files.targets[place];
  if (shown.empty()) return own.empty() ? std::vector{in_order} : shown;
  // Boards that differ in size alone look the same, and corners may fit several.
  const auto is_rival = [&](const std::filesystem::path& other) {
    return other != in_order &&
           (!recording.cameras.front().has_images() ||
            targets::find_collision(io::read_target(other).board, io::read_target(in_order).board));
  };
  const bool is_open = std::ranges::count(shown, in_order) > 0 &&
                       std::ranges::any_of(shown, is_rival) &&
                       !are_corners_of_set(recording, shown);
  return is_open ? std::vector{in_order} : shown;
}

Findings report_unused_targets(const ObservationFiles& files, std::span<const Observations> all) {
  Findings findings;
  for (const std::filesystem::path& file :
       files.further.empty() ? std::span<const std::filesystem::path>() : files.targets) {
    const std::string board = targets::describe(io::read_target(file).board);
    const auto uses = [&](const Observations& seen) {
      return std::ranges::count(seen.targets, file) > 0 ||
             (seen.has_board && seen.input.board_has_size &&
              targets::describe(seen.input.boards) == board);
    };
    if (std::ranges::any_of(all, uses)) continue;
    findings.push_back(
        {rules::kBoardNotSeen, Severity::kWarn,
         fmt::format("A sample of each recording's images shows no {}, so {} was not used.", board,
                     file.native()),
         "To see what is wrong with that file, calibrate its recording alone."});
  }
  return findings;
}

Observations gather_recordings(std::vector<Observations> all, bool keeps_cameras) {
  const std::size_t place = main_place(all, keeps_cameras);
  Observations main = std::move(all[place]);
  for (std::size_t i = 0; keeps_cameras && place > 0 && i < main.input.cameras.size(); ++i)
    main.input.cameras[i].name = all.front().input.cameras[i].name;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (i == place) continue;
    Observations& other = all[i];
    if (!other.has_board) {
      main.findings.push_back({rules::kRecordingNotUsed, Severity::kWarn,
                               fmt::format("{} was left out. No board was found in it, and only "
                                           "the main recording may be of a scene.",
                                           other.input.name),
                               "Describe its board with " + setting("target") + "."});
      continue;
    }
    // That stills have no IMU is no fault, where another recording has one.
    if (main.input.has_imu()) erase_findings(other.findings, rules::kImuNotUsed);
    for (Finding& finding : other.findings)
      finding.message = fmt::format("In {}: {}", other.input.name, finding.message);
    append(main.findings, other.findings);
    calib::FurtherRecording further = as_further(std::move(other.input), main.input, main.findings);
    main.input.further.push_back(std::move(further));
  }
  return main;
}

}  // namespace boresight::jobs
