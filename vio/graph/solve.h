#pragma once

#include "core/progress.h"
#include "vio/graph/graph.h"

namespace boresight {

/// Powell's dog-leg on the keyframes from `first` on, their points, and any calibration.
/// Returns the covariance of the newest keyframe and the calibration, given the held keyframes.
MatX solve_graph(KeyframeGraph& graph, int first, int iterations, const Progress& progress = {});

/// Tests the newest keyframe's sights, takes out those that do not fit, and measures the noise.
OdometryStep review_newest(KeyframeGraph& graph);

}  // namespace boresight
