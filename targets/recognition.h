#pragma once

#include <optional>

#include "targets/sequence.h"

namespace boresight::targets {

/// The boards that a rig's images show, from a sample of each camera's: their kinds, counts, gaps,
/// dictionaries and first ids. No image shows a board's size, so that is its kind's default.
///
/// Each kind guesses boards from what it measures, and the detector then tries them. They count
/// only if every camera sees one, if they are in a quarter of the sample, and if each is large and
/// moves in the images: one that merely stands in a room is no target. Only coded boards come as
/// several. With no `appearance`, each is tried in turn.
std::optional<BoardSet> recognise_boards(std::span<const ImageSequence> cameras,
                                         std::optional<Appearance> appearance,
                                         const Progress& progress);

/// Whether a sample of a camera's images shows any of these boards, in any appearance.
bool shows_board(const ImageSequence& camera, const BoardSet& boards, const Progress& progress);

/// The same for a board that may be taken for another: a plain one must be whole, and a coded one
/// must have the stated counts.
bool surely_shows_board(const ImageSequence& camera, const Board& board, const Progress& progress);

}  // namespace boresight::targets
