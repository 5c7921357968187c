#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "core/progress.h"
#include "io/telemetry/telemetry.h"
#include "io/video/video_file.h"

namespace boresight::io {

// Telemetry in a camera's own video file. A damaged track gives what precedes the damage. These
// throw Error or Cancelled.

/// One of the files that a camera cut a long recording into.
struct Chapter {
  std::filesystem::path path;
  std::vector<Track> tracks;
  Stamp shift = 0;  ///< From its own clock to the first chapter's.
};

/// Whether read_embedded_telemetry() reads such a track.
bool is_telemetry_track(const Track& track);

/// GoPro's GPMF, a CAMM track or Insta360's trailer. Nothing if the file has none of them.
std::optional<Telemetry> read_embedded_telemetry(std::span<const Chapter> chapters,
                                                 const Progress& progress);

}  // namespace boresight::io
