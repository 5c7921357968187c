#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "io/recordings/recording.h"
#include "io/text/table.h"

namespace boresight::io {

// Tables with a row for each of a camera's frames.

Column frame_stamp_column();

/// A table's stamps, in its own order. Throws Error.
std::vector<Stamp> read_frame_stamps(const std::filesystem::path& path, Findings& findings);

/// Whether the name ends as a table's does, gzipped or not.
bool has_table_extension(const std::filesystem::path& path);

/// The table called `stem` in a folder, with any such ending; "stem.csv" if there is none.
std::filesystem::path find_table(const std::filesystem::path& folder, std::string_view stem);

/// The same in any letter case, as a file may come from a phone or from Windows; `stem` is in lower
/// case. With `is_ending`, anything may come before it. Empty if there is none.
std::filesystem::path find_table_in_any_case(const std::filesystem::path& folder,
                                             std::string_view stem, bool is_ending = false);

/// The table of exposure times that lies with a camera's images; empty if there is none.
std::filesystem::path exposure_table_of(const CameraStream& camera);

/// Each frame's exposure time, in the table's own unit, from its last column. Rows go by their
/// order if there is one for each frame, and else by the stamps before that column. A frame that
/// has no row gets 0. Throws Error.
std::vector<double> read_exposures(const std::filesystem::path& table, const CameraStream& camera,
                                   Findings& findings);

}  // namespace boresight::io
