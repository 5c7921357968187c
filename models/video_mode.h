#pragma once

#include <optional>
#include <span>

#include "models/calibration.h"

namespace boresight::inline models {

/// How the images of one video mode are made from those of another: a window is cut out, resized,
/// and turned. The window is measured from the image's outer corner, which is at (-0.5, -0.5), so
/// before the turn
///   new pixel = (old pixel + 0.5 - corner) * size / extent - 0.5.
struct ModeChange {
  Vec2 corner = Vec2::Zero();
  Vec2 extent = Vec2::Ones();
  ImageSize size;         ///< Before the turn.
  int quarter_turns = 0;  ///< Of the picture, clockwise: 0 to 3.

  /// The whole of an image, stretched to another size.
  static ModeChange resize(const ImageSize& from, const ImageSize& to);
  /// The largest window of the new shape about the image's centre, as most cameras make their
  /// modes. Nothing if that cuts off more than 30 % of a side: from 4:3 to 16:9 it is 25 %.
  static std::optional<ModeChange> centred(const ImageSize& from, const ImageSize& to);

  /// The way back to images of size `from`, for a change that has no turn.
  ModeChange undone(const ImageSize& from) const;
  Vec2 scale() const { return Vec2(size.width, size.height).cwiseQuotient(extent); }
  Vec2 new_pixel(const Vec2& old_pixel) const;
};

/// The calibration for the new images, given a change for each camera. Every ray keeps its place in
/// the picture, exactly, for every lens model.
///
/// - A turn also turns the camera's frame, so that x still runs along the rows.
/// - The time shift moves to the new middle row. Rows that have become columns lose their line
///   delay.
/// - The covariance is propagated.
/// - Resizing drops the pixel noise and the fixed pattern, and stretching the vignette too.
Calibration in_video_mode(Calibration calibration, std::span<const ModeChange> changes);

}  // namespace boresight::inline models
