#pragma once

#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "calib/cameras/reprojection.h"
#include "calib/data/result.h"
#include "targets/board.h"

namespace boresight::calib {

/// Fewer corners than this do not fix a pose with any redundancy.
inline constexpr std::size_t kMinCornersPerView = 6;

/// An added error, in pixels RMS, that matters to no use of a calibration, however significant.
inline constexpr double kNegligiblePx = 0.05;

/// One camera while it is being solved.
struct CameraState {
  std::string name;
  ImageSize size;
  CornerModel model;
  std::vector<ViewFit> views;  ///< In order of time.
  std::vector<ModelScore> candidates;
  std::map<Stamp, double> exposures;  ///< As in CameraObservations, by the recorded stamps.
  double stated_readout = 0;          ///< Likewise.
  double clock_sigma = 0;  ///< Seconds: the error of its stamps' mean, if they were refitted.
};

/// With no lens and no poses yet. The points must outlive it.
CameraState camera_state(std::string name, const ImageSize& size, std::span<const Vec3> points,
                         std::span<const View> views);

/// Updates the errors and the noise level, and marks as outliers the corners further off than
/// `sigmas`. Earlier outliers may return. A view left with too few corners loses them all.
/// Returns how many corners changed sides.
std::size_t reject_outliers(CameraState& camera, double sigmas = 5);

std::size_t count_inliers(const ViewFit& view);

/// The symmetry that brings a view closest to an expected orientation, and the angle left.
std::pair<const targets::BoardSymmetry*, double> closest_symmetry(
    const ViewFit& view, const Mat3& expected, std::span<const targets::BoardSymmetry> symmetries);

/// Numbers each view that does not float as the one before it is.
void renumber_in_turn(std::span<ViewFit> views, std::span<const targets::BoardSymmetry> symmetries);

/// Whether a view has a corner of this board.
bool shows(const ViewFit& view, const BoardLayout::Board& board);

/// The same view with the board's corners numbered another way round.
void renumber(ViewFit& view, const targets::BoardSymmetry& symmetry);

/// The fit's figures, from the views' current poses.
CameraFit summarise(CameraState camera);

}  // namespace boresight::calib
