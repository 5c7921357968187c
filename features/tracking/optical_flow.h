#pragma once

#include <optional>

#include "features/tracking/affine_patch.h"
#include "features/tracking/prepared_image.h"

namespace boresight::features {

/// Where the surroundings of `pixel` in one image lie in another, by pyramidal Lucas-Kanade from
/// level `coarsest` down to `finest`, which is at least 1. Each level's shift d minimises
///   sum over the window of ((to(d + x) - offset) / gain - from(pixel + shape^-1 x))^2
/// with gain and offset free, so the exposure may change. `guess` gives the shape and the first d.
/// Nothing if it leaves the image.
std::optional<Vec2> optical_flow(const PreparedImage& from, const Vec2& pixel,
                                 const PreparedImage& to, const PatchWarp& guess, int coarsest,
                                 int finest);

}  // namespace boresight::features
