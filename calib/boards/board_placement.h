#pragma once

#include <span>

#include "calib/cameras/camera_state.h"

namespace boresight::calib {

/// Finds where several boards stand, from cameras whose views are each of one board and have a
/// pose. Views that are taken together link boards in three ways: one camera sees two of them; two
/// cameras whose relative pose is known by then see one each; or the two cameras' motions are
/// matched, which places the second camera and its board at once (hand-eye).
///
/// The world is the first board of the largest linked group. Views of symmetric boards are
/// renumbered to agree. With `sizes_are_known` the boards start at their stated sizes.
BoardLayout place_boards(std::span<CameraState> cameras, const targets::BoardSet& boards,
                         bool sizes_are_known);

}  // namespace boresight::calib
