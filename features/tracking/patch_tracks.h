#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "features/tracking/affine_patch.h"
#include "features/tracking/prepared_image.h"
#include "models/rig.h"

namespace boresight::features {

/// A feature's first patch, and where that lies in one image.
struct PatchTrack {
  std::int64_t id = 0;
  std::shared_ptr<const AffinePatch> patch;
  int level = 0;   ///< Of the pyramid, in which the patch was cut and is aligned.
  PatchWarp warp;  ///< Its pixel is one of level 0.
};

/// One camera's image, and the features in it.
struct TrackedImage {
  Camera camera;
  Stamp stamp = 0;
  PreparedImage image;
  std::vector<PatchTrack> tracks;  ///< In order of id.

  std::optional<Vec3> ray_of(const PatchTrack& track, Mat<3, 2>* d_pixel = nullptr) const {
    return camera.lens.unproject(image.to_camera(track.warp.pixel), d_pixel);
  }
};

/// Up to `count` new features, clear of those that it has. Their ids are left at zero.
std::vector<PatchTrack> select_features(const TrackedImage& view, int count);

/// The `tracks` of `from` that are found in `to`: by optical_flow() from where `R_to_from` would
/// put them, or from where they were if it is null, and then by AffinePatch::align().
/// One that is missed is sought again, moved as its neighbours were. That makes up for parallax
/// and for a wrong rotation.
std::vector<PatchTrack> match_tracks(std::span<const PatchTrack> tracks, const TrackedImage& from,
                                     const TrackedImage& to, const Mat3* R_to_from);

}  // namespace boresight::features
