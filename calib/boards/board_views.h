#pragma once

#include <span>
#include <vector>

#include "calib/cameras/rig_links.h"
#include "core/progress.h"

namespace boresight::calib {

// With several boards, a camera's views are first split, so that each is of one flat board and has
// its own pose. Once the boards are placed they are merged again, and the solvers see one board
// that is not flat.

/// Leaves the views in order of board, and then of time.
void split_by_board(CameraState& camera, const targets::BoardSet& boards);

/// Gives the cameras the layout, and one view for each image, with its pose in the world. A view of
/// a board that is not placed floats.
void merge_boards(std::span<CameraState> cameras, const targets::BoardSet& boards,
                  const BoardLayout& layout, const Progress& progress);

/// The boards as the cameras now have them.
std::vector<BoardPlace> board_places(std::span<const CameraState> cameras,
                                     const targets::BoardSet& boards);

/// Throws Error, naming the missing link, if a camera sees no placed board. With no IMU, each must
/// be linked to the first camera too.
void require_board_links(std::span<const CameraState> cameras, const targets::BoardSet& boards,
                         const RigLinks& links, bool has_imu);

}  // namespace boresight::calib
