#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "calib/cameras/ray_cost.h"
#include "models/lenses/lens.h"

namespace boresight::calib {

struct LensFit {
  Lens lens;
  double rms_px = 0;
  double max_px = 0;
};

/// The lens of `model` that maps the rays of `pixels` most as `source` does, with no rotation
/// between the two. Nothing if the model cannot reach those rays.
std::optional<LensFit> fit_lens(std::string_view model, const Lens& source,
                                std::span<const Vec2> pixels);
/// The same for any rays and pixels. `rough` only gives the focal length and centre to start from.
std::optional<LensFit> fit_lens(std::string_view model, const Lens& rough,
                                std::span<const RayPixel> pairs);

}  // namespace boresight::calib
