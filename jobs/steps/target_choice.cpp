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
bool sees_board(const io::CameraStream& camera, const targets::Board& board,
                const Progress& progress) {
  if (!camera.has_images()) return !camera.views.empty();
  return !camera.timed || targets::shows_board(sequence_of(camera), board, progress) ||
         check_board(camera, board, targets::Appearance::kPlain, progress).mismatch;
}

}  // namespace

std::filesystem::path own_target_file(std::span<const std::filesystem::path> inputs) {
  if (inputs.empty()) return {};
  const std::filesystem::path& input = inputs.front();
  const std::filesystem::path found = !io::is_folder(input) ? input.parent_path() / "target.yaml"
                                      : io::base_name(input) == "mav0" ? input / "../target.yaml"
                                                                       : input / "target.yaml";
  return io::is_present(found) ? found : "";
}

Finding target_assumed(const std::filesystem::path& file) {
  return {rules::kTargetAssumed, Severity::kInfo,
          fmt::format("Took the board from {}.", file.native()),
          "Name another with " + setting("target") + "."};
}

std::optional<io::Target> choose_target(const io::Recording& recording,
                                        const std::filesystem::path& own_file,
                                        const DetectionChoices& choices, Findings& findings,
                                        const Progress& progress) {
  progress.update("Finding the board", 0);
  if (!own_file.empty()) {
    const io::Target own = io::read_target(own_file);
    if (std::ranges::any_of(recording.cameras, [&](const io::CameraStream& camera) {
          return sees_board(camera, own.board, progress);
        })) {
      findings.push_back(target_assumed(own_file));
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
    if (const auto board = targets::recognise_board(sequences, choices.appearance, progress))
      return io::Target{*board, false};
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
       own_file.empty()
           ? "No board was recognised in a sample of the images, so the scene was used."
           : fmt::format("A sample of the images shows neither the board of {} nor any other, so "
                         "the scene was used.",
                         own_file.native()),
       "If a board is in view for part of the time, name it with " + setting("target") + "."});
  return std::nullopt;
}

}  // namespace boresight::jobs
