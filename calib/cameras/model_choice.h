#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "core/progress.h"

namespace boresight {

/// One lens model fitted to a camera's views.
struct Candidate {
  std::string model;
  std::optional<Lens> lens;  ///< Absent if the model cannot reach all the corners.
  /// Each view's cost under the lens fitted to the other views, with only its own pose free.
  std::vector<double> held_out_costs;
  double held_out_rms_px = 0;
};

/// Fits each model to a camera that has a lens and poses already.
std::vector<Candidate> try_models(const CameraState& camera, std::span<const std::string> models,
                                  const Progress& progress);

/// Picks a candidate for each camera: of those that tie with its best, the one with the fewest
/// parameters. One model serves all the cameras if it ties on each. All lists hold the same models,
/// and each has at least one lens.
std::vector<std::size_t> choose_models(std::span<const std::vector<Candidate>> cameras);

}  // namespace boresight
