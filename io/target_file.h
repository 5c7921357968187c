#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "targets/board.h"

namespace boresight {

/// Reads one of Kalibr's target files. Throws Error, also for sizes that no real board has.
Board read_board(const std::filesystem::path& path);

/// The same for text; `file` is for messages.
Board parse_board(std::string_view text, const std::string& file);

/// A target file that Kalibr takes too.
std::string board_yaml(const Board& board);

}  // namespace boresight
