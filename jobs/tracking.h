#pragma once

#include <span>
#include <vector>

#include "core/progress.h"
#include "io/recordings/recording.h"
#include "models/rig.h"

namespace boresight {

/// Each camera's feature tracks: those that it came with, or those found in its images, which
/// stream through. `cameras` are in the rig's order. Images that cannot be read go into `findings`.
std::vector<FeatureTracks> find_tracks(std::span<const CameraStream> cameras, const Rig& rig,
                                       std::span<const ImuSample> samples, Findings& findings,
                                       const Progress& progress);

}  // namespace boresight
