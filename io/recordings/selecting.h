#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "io/recordings/recording.h"

namespace boresight::io {

// The steps by which open_recording() carries out a RecordingSelection.

/// Keeps the span of time and the rate of frames that the selection asks for. Cameras that fire
/// together keep the same frames. Throws Error if a stream has no stamps, or nothing is left of it.
void cut_recording(Recording& recording, const RecordingSelection& selection);

/// For a board: if every camera is a fast video, keeps only as many frames as help, and says so.
void thin_videos(Recording& recording);

/// A slash in front makes no difference.
bool same_topic(std::string_view a, std::string_view b);

/// Keeps the cameras that are named, in that order, and likewise the IMUs. A stream is named by its
/// topic, by its name, or by a topic that holds the name of its folder or file. Throws Error,
/// naming `input`, for a name that nothing has.
void choose_streams(Recording& recording, std::span<const std::string> names,
                    const std::filesystem::path& input);

/// For a message: "/cam0/image_raw, /imu0". Those that could be used come first.
std::string list_topics(const Recording& recording);

/// If `asked`, makes a left and a right camera of each; their sizes must be known. If not, says
/// which look as if they should be split. Throws Error.
void split_side_by_side(Recording& recording, bool asked);

}  // namespace boresight::io
