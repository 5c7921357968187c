#pragma once

#include <span>

#include "calib/cameras/camera_state.h"
#include "calib/data/input.h"
#include "core/progress.h"

namespace boresight::calib {

/// The last choices before the final solve, for cameras with lenses whose views will not be
/// renumbered again: frees the board's corners, allows for the lens's flaws, prefers square pixels,
/// and holds at zero the lens terms that the views do not determine. Each is done only if the data
/// call for it.
void refine_models(std::span<CameraState> cameras, const targets::BoardSet& boards,
                   const ModelChoices& choices, Findings& findings, const Progress& progress);

/// The tagSpacing that the estimated shape shows of one board. Nothing for a board with no gaps, or
/// one that was taken as perfect.
std::optional<double> apparent_gap(const CornerModel& model, const targets::BoardSet& boards,
                                   std::size_t index);

}  // namespace boresight::calib
