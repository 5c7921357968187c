#pragma once

#include <optional>

#include "targets/sequence.h"

namespace boresight::targets {

/// The board that a rig's images show, from a sample of each camera's: its kind, its counts, its
/// gaps and its dictionary. No image shows a board's size, so that is its kind's default.
///
/// Each kind guesses boards from what it measures, and the detector then tries them. A board counts
/// only if every camera sees it, if it is in a quarter of the sample, and if it is large and moves
/// in the images: one that merely stands in a room is no target. With no `appearance`, each is
/// tried in turn.
std::optional<Board> recognise_board(std::span<const ImageSequence> cameras,
                                     std::optional<Appearance> appearance,
                                     const Progress& progress);

/// Whether a sample of a camera's images shows this board at all, in any appearance.
bool shows_board(const ImageSequence& camera, const Board& board, const Progress& progress);

}  // namespace boresight::targets
