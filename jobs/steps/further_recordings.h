#pragma once

#include <vector>

#include "jobs/steps/observations.h"

namespace boresight::jobs {

/// Throws Error if a recording is named twice, since its errors would then count as independent.
void require_different_recordings(std::span<const std::filesystem::path> inputs,
                                  std::span<const std::filesystem::path> further);

/// Makes one of several recordings the main one, and puts the others into its input. That is the
/// first with an IMU, or else the first. Cameras are matched by topic, or else by their order.
/// With `keeps_cameras` the first recording's cameras and their names must stay. Throws Error.
Observations gather_recordings(std::vector<Observations> all, bool keeps_cameras);

}  // namespace boresight::jobs
