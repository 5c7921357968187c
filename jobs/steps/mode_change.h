#pragma once

#include <optional>

#include "core/finding.h"
#include "models/calibration.h"

namespace boresight::jobs {

/// How a user's images are made from those that were calibrated, in the order of these steps.
struct ModeRequest {
  std::optional<ImageSize> crop;
  std::optional<Vec2> crop_corner;  ///< The window's first column and row; centred if absent.
  std::optional<ImageSize> size;
  double scale = 1;       ///< In place of `size`.
  int quarter_turns = 0;  ///< Clockwise: 0 to 3.
};

/// The same change for every camera, with findings for what it assumes or loses. Throws Error if
/// the window does not lie in an image, or the result is of no usable size.
Calibration change_video_mode(const Calibration& calibration, const ModeRequest& request,
                              Findings& findings);

}  // namespace boresight::jobs
