#pragma once

#include <optional>

#include "core/progress.h"
#include "io/recordings/recording.h"
#include "targets/board.h"
#include "targets/diagnosis.h"

namespace boresight {

/// How the board that a camera saw differs from the stated one, if it does. Judges by a few of
/// its images, or by the ids of the corners that came in their place.
std::optional<BoardMismatch> find_board_mismatch(const CameraStream& camera, const Board& board,
                                                 const Progress& progress);

}  // namespace boresight
