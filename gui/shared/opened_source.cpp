#include "gui/shared/opened_source.h"

#include <fmt/format.h>

#include <utility>

#include "core/error.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/target_choice.h"
#include "jobs/steps/tracking.h"

namespace boresight::gui {
namespace {

/// A recording's own target file replaces a board that nobody chose, and is named if it differs
/// from one that somebody did.
void choose_board(const Session& session, OpenedSource& opened) {
  opened.board = session.board;
  if (!session.board) return;
  const std::vector<std::filesystem::path> own = jobs::own_target_files(session.inputs);
  if (session.board_is_default && !own.empty()) {
    opened.board = jobs::read_sized_boards(opened.own_target = own);
    opened.on_board = own.size() == 1
                          ? fmt::format("The board is that of {}: a {}.", own.front().native(),
                                        targets::describe(*opened.board))
                          : fmt::format("The {} boards are those of {} and the files after it.",
                                        own.size(), own.front().native());
  } else if (session.board_is_default) {
    opened.on_board = fmt::format(
        "The board is still the default one: a {}. If yours differs, go back and describe it.",
        targets::describe(*session.board));
  } else if (!own.empty() && boards_yaml(jobs::read_boards(own).boards) != session.board_yaml()) {
    opened.on_board = fmt::format("{} describes another board than the one that you chose: a {}.",
                                  own.front().native(), targets::describe(*session.board));
  }
}

void recognise_board(const Session& session, const io::Recording& recording, OpenedSource& opened,
                     const Progress& progress) {
  Findings said_with_the_result;
  const std::optional<jobs::ChosenBoards> chosen = jobs::choose_target(
      recording, jobs::own_target_files(session.inputs), {}, said_with_the_result, progress);
  opened.board = chosen ? std::optional(chosen->boards) : std::nullopt;
  opened.on_board = chosen ? "A board was recognised. Its corners are drawn in the images."
                           : "No board was recognised, so the scene will be used.";
}

/// Its recorder may not have begun, and the board may not have been shown.
OpenedSource open_unfinished(const Session& session, const Progress& progress) {
  OpenedSource opened;
  choose_board(session, opened);
  try {
    io::Recording recording = io::open_recording(
        session.calibrate_job().inputs, {.selection = session.selection, .progress = progress});
    opened.inspection = jobs::inspect(recording);
    opened.inspection.findings.clear();
    opened.mismatches.resize(recording.cameras.size());
    opened.cameras = std::move(recording.cameras);
  } catch (const Error&) {
    opened.inspection = {};  // The next page waits for it, and says why if that is in vain.
  }
  return opened;
}

}  // namespace

OpenedSource open_source(const Session& session, const Progress& progress) {
  if (session.source == SourceKind::kFollowed) return open_unfinished(session, progress);
  // Hours of IMU samples are read compactly.
  if (!session.uses_cameras())
    return {{}, jobs::inspect_imu_log(session.inputs, session.selection, progress)};
  io::Recording recording =
      io::open_recording(session.inputs, {.selection = session.selection, .progress = progress});
  OpenedSource opened{{}, jobs::inspect(recording)};
  choose_board(session, opened);
  if (session.recognises_board) recognise_board(session, recording, opened, progress);
  for (const io::CameraStream& camera : recording.cameras) {
    if (!opened.board) jobs::require_trackable(camera, "a scene");
    opened.mismatches.push_back(
        opened.board ? jobs::check_board(camera, *opened.board, {}, progress).mismatch
                     : std::nullopt);
  }
  opened.cameras = std::move(recording.cameras);
  return opened;
}

}  // namespace boresight::gui
