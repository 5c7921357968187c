#pragma once

#include <span>
#include <string>
#include <vector>

#include "calib/data/estimate.h"
#include "calib/terms/scene.h"

namespace boresight::calib {

struct ChosenLens {
  Lens lens;
  std::vector<ModelScore> candidates;  ///< Empty if the model was given.
  Vec2 misfit_px;                      ///< As in SceneSummary.
};

/// A lens for each camera, from the solution `rich` in which each has a LensCorrection.
///
/// Near that solution a model is a plane among the correction's values, and each block of time
/// gives a quadratic cost in them. All of a track lies in one block. So each model is fitted to all
/// blocks but one and scored on that one's tracks, by linear solves alone. Of the models that tie
/// with the best, the one that most estimators read wins, and then the simplest.
///
/// `models` has one for each camera, or none. Throws Error if a given one cannot be fitted.
std::vector<ChosenLens> choose_scene_lenses(const Scene& scene, const Estimate& rich,
                                            std::span<const std::string> models);

}  // namespace boresight::calib
