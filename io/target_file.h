#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "targets/board.h"

namespace boresight::io {

/// Reads one of Kalibr's target files. Throws Error, also for sizes that no real board has.
targets::Board read_board(const std::filesystem::path& path);

/// A board, and whether its size is known.
struct Target {
  targets::Board board;
  bool has_size = true;
};

/// read_board(), for a use that can do without the size.
Target read_target(const std::filesystem::path& path);

/// The same as read_board() for text; `file` is for messages.
targets::Board parse_board(std::string_view text, const std::string& file);

/// A target file that Kalibr takes too.
std::string board_yaml(targets::Board board);

/// That of a board which was recognised in images. Its first line says so.
std::string recognised_target_yaml(const Target& target);
bool is_recognised_target_file(const std::filesystem::path& path);

}  // namespace boresight::io
