#pragma once

#include "io/recordings/recording.h"
#include "targets/sequence.h"

namespace boresight::jobs {

struct DetectionChoices {
  std::optional<targets::Appearance> appearance;  ///< Found for each camera if absent.
  bool whole_boards = false;                      ///< Of a board whose pieces may float.
  Choice second_look = Choice::kAuto;
};

/// The camera must outlive it. `skipped` is empty or has an entry for each frame, and is told why
/// one cannot be read.
targets::ImageSequence sequence_of(const io::CameraStream& camera,
                                   std::span<std::string> skipped = {});

/// Throws Error if it has none.
void require_a_camera(const io::Recording& recording);

/// Checks a few of a camera's images, or the ids of the corners that came in their place.
targets::BoardCheck check_board(const io::CameraStream& camera, const targets::BoardSet& boards,
                                std::optional<targets::Appearance> appearance,
                                const Progress& progress);

struct RecordingCorners {
  std::vector<std::vector<View>> views;  ///< For each camera, at least one frame with the board.
  Findings findings;                     ///< The recording's own, then those of this stage.
};

/// Finds the board in every camera's images, or checks the corners that came in their place and
/// moves them out of the recording. The result does not depend on the number of threads. Throws
/// Error if there is no camera, if one never sees the board, or if the board seen is not the one
/// stated.
RecordingCorners find_corners(io::Recording& recording, const targets::BoardSet& boards,
                              const Progress& progress = {}, const DetectionChoices& choices = {});

}  // namespace boresight::jobs
