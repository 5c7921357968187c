#include "jobs/steps/target_choice.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/characterisation.h"
#include "core/catalogue/scene.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "targets/recognition.h"

namespace boresight::jobs {
namespace {

/// Corners are taken at their word. A board that differs from the file counts as seen, since that
/// difference is then the error to report.
bool sees_board(const io::CameraStream& camera, const targets::BoardSet& board,
                const Progress& progress) {
  if (!camera.has_images()) return !camera.views.empty();
  return !camera.timed || targets::shows_board(sequence_of(camera), board, progress) ||
         check_board(camera, board, targets::Appearance::kPlain, progress).mismatch;
}

/// That of a recording's folder, or of its file.
std::filesystem::path target_folder(const std::filesystem::path& input) {
  return !io::is_folder(input)            ? input.parent_path()
         : io::base_name(input) == "mav0" ? input / ".."
                                          : input;
}

std::string files_text(std::span<const std::filesystem::path> files) {
  return files.size() == 1
             ? files.front().native()
             : fmt::format("{} to {}", files.front().native(), io::base_name(files.back()));
}

}  // namespace

std::filesystem::path own_target_file(std::span<const std::filesystem::path> inputs) {
  if (inputs.empty()) return {};
  const std::filesystem::path found = target_folder(inputs.front()) / "target.yaml";
  return io::is_present(found) ? found : "";
}

std::vector<std::filesystem::path> own_target_files(std::span<const std::filesystem::path> inputs) {
  if (const std::filesystem::path one = own_target_file(inputs); !one.empty()) return {one};
  std::vector<std::filesystem::path> files;
  while (!inputs.empty()) {
    const std::filesystem::path next =
        target_folder(inputs.front()) / fmt::format("target{}.yaml", files.size());
    if (!io::is_present(next)) break;
    files.push_back(next);
  }
  return files;
}

std::string numbered_file(std::string_view stem, std::size_t board, std::size_t boards,
                          std::string_view extension) {
  return fmt::format("{}{}{}", stem, boards > 1 ? std::to_string(board) : "", extension);
}

ChosenBoards read_boards(std::span<const std::filesystem::path> files) {
  std::vector<targets::Board> boards;
  bool has_size = true;
  for (const std::filesystem::path& file : files) {
    const io::Target target = io::read_target(file);
    for (std::size_t i = 0; i < boards.size(); ++i) {
      if (const targets::Mismatch collision = targets::find_collision(boards[i], target.board))
        throw Error(file,
                    fmt::format("its board cannot be told from that of {}, as {}",
                                files[i].native(), collision->cause),
                    collision->remedy);
    }
    boards.push_back(target.board);
    has_size = has_size && target.has_size;
  }
  return {targets::BoardSet(boards), has_size};
}

targets::BoardSet read_sized_boards(std::span<const std::filesystem::path> files) {
  for (const std::filesystem::path& file : files) io::read_board(file);
  return read_boards(files).boards;
}

bool are_corners_of_set(const io::Recording& recording,
                        std::span<const std::filesystem::path> files) {
  if (files.size() < 2 || recording.cameras.front().has_images()) return false;
  std::vector<targets::Board> boards;
  for (const std::filesystem::path& file : files) boards.push_back(io::read_target(file).board);
  const auto all_fit = [&](const targets::BoardSet& set) {
    return std::ranges::none_of(recording.cameras, [&](const io::CameraStream& camera) {
      return targets::check_corner_ids(camera.views, set).has_value();
    });
  };
  return all_fit(targets::BoardSet(boards)) && std::ranges::none_of(boards, all_fit);
}

std::vector<std::filesystem::path> targets_shown(const io::Recording& recording,
                                                 std::span<const std::filesystem::path> files,
                                                 const Progress& progress) {
  if (are_corners_of_set(recording, files)) return {files.begin(), files.end()};
  std::vector<std::filesystem::path> shown;
  for (const std::filesystem::path& file : files) {
    const targets::Board board = io::read_target(file).board;
    const auto shows = [&](const io::CameraStream& camera) {
      return camera.has_images()
                 ? targets::surely_shows_board(sequence_of(camera), board, progress)
                 : !camera.views.empty() && !targets::check_corner_ids(camera.views, board);
    };
    if (std::ranges::any_of(recording.cameras, shows)) shown.push_back(file);
  }
  return shown;
}

Finding target_assumed(const std::filesystem::path& file) {
  return {rules::kTargetAssumed, Severity::kInfo,
          fmt::format("Took the board from {}.", file.native()),
          "Name another with " + setting("target") + "."};
}

std::optional<ChosenBoards> choose_target(const io::Recording& recording,
                                          std::span<const std::filesystem::path> own_files,
                                          const DetectionChoices& choices, Findings& findings,
                                          const Progress& progress) {
  progress.update("Finding the board", 0);
  if (!own_files.empty()) {
    const ChosenBoards own = read_boards(own_files);
    if (std::ranges::any_of(recording.cameras, [&](const io::CameraStream& camera) {
          return sees_board(camera, own.boards, progress);
        })) {
      findings.push_back(target_assumed(own_files.front()));
      if (own_files.size() > 1)
        findings.back().message = fmt::format("Took the boards from {}.", files_text(own_files));
      return own;
    }
  }
  std::vector<targets::ImageSequence> sequences;
  for (const io::CameraStream& camera : recording.cameras) {
    if (!camera.views.empty())
      throw Error(camera.origin, "it holds a board's corners, but no target file says which board",
                  "Give it with " + setting("target") + ", or as target.yaml in the recording");
    if (camera.has_images()) sequences.push_back(sequence_of(camera));
  }
  if (sequences.size() == recording.cameras.size()) {
    if (const auto boards = targets::recognise_boards(sequences, choices.appearance, progress))
      return ChosenBoards{*boards, false};
  }
  for (const io::CameraStream& camera : recording.cameras) {
    if (camera.timed) continue;
    throw Error(camera.origin,
                "no board was recognised in its images, and with no time stamps they cannot be "
                "tracked as a scene",
                "Describe the board with " + setting("target") +
                    ". If these are the frames of a video, list their stamps in a data.csv");
  }
  findings.push_back(
      {rules::kSceneUsed, Severity::kInfo,
       own_files.empty()
           ? "No board was recognised in a sample of the images, so the scene was used."
           : fmt::format("A sample of the images shows neither the board of {} nor any other, so "
                         "the scene was used.",
                         files_text(own_files)),
       "If a board is in view for part of the time, name it with " + setting("target") + "."});
  return std::nullopt;
}

}  // namespace boresight::jobs
