#pragma once

#include <filesystem>
#include <optional>

#include "io/telemetry/telemetry.h"

namespace boresight::io {

/// The records that an Insta360 camera appends to its MP4. The axes are the model's own. Nothing
/// if the file has no such trailer. Throws Error.
std::optional<Telemetry> read_insta360_trailer(const std::filesystem::path& path);

}  // namespace boresight::io
