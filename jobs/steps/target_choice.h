#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "io/target_file.h"
#include "jobs/steps/corners.h"

namespace boresight::jobs {

/// The target.yaml in a recording's folder or beside its file; empty if there is none.
std::filesystem::path own_target_file(std::span<const std::filesystem::path> inputs);

/// The finding that such a file was taken.
Finding target_assumed(const std::filesystem::path& file);

/// What to calibrate on when no target file was named: the recording's own file, unless no camera
/// sees its board; else a board that the images show; else nothing, which means the scene. A
/// finding says which. Throws Error if the recording cannot serve as a scene either.
std::optional<io::Target> choose_target(const io::Recording& recording,
                                        const std::filesystem::path& own_file,
                                        const DetectionChoices& choices, Findings& findings,
                                        const Progress& progress);

}  // namespace boresight::jobs
