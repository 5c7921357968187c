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

/// The boards to calibrate on, and whether their sizes are known.
struct ChosenBoards {
  targets::BoardSet boards;
  bool has_size = true;
};

/// That file, or else target0.yaml, target1.yaml and so on in the same place.
std::vector<std::filesystem::path> own_target_files(std::span<const std::filesystem::path> inputs);

/// The name of a set's file: "target.yaml" for one board, and "target0.yaml" and so on for several.
std::string numbered_file(std::string_view stem, std::size_t board, std::size_t boards,
                          std::string_view extension);

/// There must be a file. Throws Error, also if two boards cannot be told apart.
ChosenBoards read_boards(std::span<const std::filesystem::path> files);
/// The same for a use that needs their sizes.
targets::BoardSet read_sized_boards(std::span<const std::filesystem::path> files);

/// Whether a recording holds corners that fit these boards together, and none of them alone.
bool are_corners_of_set(const io::Recording& recording,
                        std::span<const std::filesystem::path> files);

/// Of target files that were given for several recordings, those whose boards this one shows.
std::vector<std::filesystem::path> targets_shown(const io::Recording& recording,
                                                 std::span<const std::filesystem::path> files,
                                                 const Progress& progress);

/// What to calibrate on when no target file was named: the recording's own files, unless no camera
/// sees their boards; else boards that the images show; else nothing, which means the scene. A
/// finding says which. Throws Error if the recording cannot serve as a scene either.
std::optional<ChosenBoards> choose_target(const io::Recording& recording,
                                          std::span<const std::filesystem::path> own_files,
                                          const DetectionChoices& choices, Findings& findings,
                                          const Progress& progress);

}  // namespace boresight::jobs
