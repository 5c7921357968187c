#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "core/progress.h"

namespace boresight::calib {

/// One lens model fitted to a camera's views.
struct Candidate {
  std::string model;
  std::optional<Lens> lens;  ///< Absent if the model cannot reach all the corners.
  /// Each view's cost under the lens fitted to the other views, with only its own pose free.
  std::vector<double> held_out_costs;
  double held_out_rms_px = 0;
  double focal_sigma = 0;  ///< Of fx, as a share of it, if the noise is white.
};

/// Those that Kalibr holds, or all.
std::vector<std::string> candidate_models(bool with_richer);
/// Whether every estimator reads this model.
bool is_widely_read(std::string_view model);

/// Fits each model to a camera that has a lens and poses already.
std::vector<Candidate> try_models(const CameraState& camera, std::span<const std::string> models,
                                  const Progress& progress);

/// Refines a camera's free parameters, and scores them.
Candidate score_model(CameraState& camera, const Progress& progress);

/// Whether a candidate's held-out error is within 2 % of the best's, or within 10 % and a standard
/// error of the paired differences, which is all that a handful of views can tell.
bool ties(const Candidate& candidate, const Candidate& best);

/// Whether its held-out error is over 10 % larger on most views. One view that reaches where no
/// other does can outweigh them all in the total.
bool loses_on_most_views(const Candidate& candidate, const Candidate& other);

/// Picks a candidate for each camera. Models that its views do not determine are left out. Of those
/// that tie with its best, the one with the fewest
/// parameters. The models that every estimator reads (pinhole, radtan, equi) count as simpler than
/// any other, which must beat them by 10 % and by more than kNegligiblePx. One model serves all the
/// cameras if it ties on each. All lists hold the same models, and each has at least one lens.
std::vector<std::size_t> choose_models(std::span<const std::vector<Candidate>> cameras);

}  // namespace boresight::calib
