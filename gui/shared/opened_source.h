#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "gui/shared/session.h"
#include "jobs/inspect.h"

namespace boresight::gui {

struct OpenedSource {
  std::vector<io::CameraStream> cameras;
  jobs::Inspection inspection;
  std::vector<std::optional<targets::BoardMismatch>> mismatches;  ///< For each camera.
  /// The board, and the recording's own target file if that is where it is from.
  std::optional<targets::BoardSet> board{};
  std::vector<std::filesystem::path> own_target{};
  std::string on_board{};  ///< What the user should know of that choice.
};

/// Opens the session's recording, and settles which board it shows. It touches no widget.
OpenedSource open_source(const Session& session, const Progress& progress);

}  // namespace boresight::gui
