#pragma once

#include <filesystem>
#include <span>
#include <string_view>

#include "io/recordings/recording.h"

namespace boresight::io {

/// Whether a word of a file's, a track's or a topic's name is one that people use for an IMU.
bool names_an_imu(std::string_view name);

/// Looks in the input folders, and beside input files, for what looks like a sensor's and was not
/// read. Makes findings of those, and of the streams that the formats left out.
void report_unused_streams(std::span<const std::filesystem::path> inputs,
                           const RecordingOptions& options, Recording& recording);

}  // namespace boresight::io
