#pragma once

#include <span>
#include <vector>

#include "calib/data/result.h"

namespace boresight::calib {

/// The RMS of the part of the error that is fixed to its place in the image, over the image's
/// pixel_scale(); 0 if that is a small share of all the error.
double lens_misfit_px(const ImageSize& size, std::span<const ViewFit> views);

/// Inlier pixels spread over all that a camera saw: the outermost in each cell of a grid.
std::vector<Vec2> covered_pixels(const ImageSize& size, std::span<const ViewFit> views);

/// Sets a camera's counts, its RMS errors and its covered region from its views' errors.
void count_errors(CameraFit& fit);

/// The convex hull of the corners used. Outside it the lens is extrapolated.
std::vector<Vec2> covered_region(std::span<const ViewFit> views);
/// The convex hull of both.
std::vector<Vec2> joined_regions(std::span<const Vec2> first, std::span<const Vec2> second);
/// Whether a pixel lies in such a hull.
bool is_within(std::span<const Vec2> hull, const Vec2& pixel);

}  // namespace boresight::calib
