#pragma once

#include <vector>

#include "jobs/steps/observations.h"

namespace boresight::jobs {

/// Throws Error if a recording is named twice, since its errors would then count as independent.
void require_different_recordings(std::span<const std::filesystem::path> inputs,
                                  std::span<const std::filesystem::path> further);

/// The files that describe the boards of the recording at `place` among all; none if they are to be
/// chosen from the recording itself.
std::vector<std::filesystem::path> targets_for(const ObservationFiles& files, std::size_t place,
                                               std::span<const std::filesystem::path> inputs,
                                               const io::Recording& recording,
                                               const Progress& progress);

/// A target file that was given for several recordings, and serves none, may well be wrong.
Findings report_unused_targets(const ObservationFiles& files, std::span<const Observations> all);

/// Makes one of several recordings the main one, and puts the others into its input. That is the
/// first with an IMU, or else the first. Cameras are matched by topic, or else by their order.
/// With `keeps_cameras` the first recording's cameras and their names must stay. Throws Error.
Observations gather_recordings(std::vector<Observations> all, bool keeps_cameras);

}  // namespace boresight::jobs
