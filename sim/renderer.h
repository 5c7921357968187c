#pragma once

#include <vector>

#include "models/rig.h"
#include "sim/exposure.h"
#include "sim/random.h"
#include "sim/scene.h"

namespace cv {
class Mat;
}

namespace boresight::sim {

struct RenderOptions {
  double blur_px = 0.7;   ///< Sigma of the optics and the pixel together. Below 0.5, edges alias.
  double vignette = 0.3;  ///< The share of the light lost in the image's corners.
  double noise = 0.005;   ///< Sigma, as a share of the full scale.
  bool sixteen_bits = false;
  /// Sigma of the photon noise at the full scale, as a share of it. Its variance grows with the
  /// light.
  double shot_noise = 0;
};

/// Takes pictures through one camera. It holds 40 bytes a pixel, so make one and share it: render()
/// may be called from several threads at once, and for frames in any order.
class Renderer {
 public:
  explicit Renderer(const Camera& camera, const RenderOptions& options = {});

  /// CV_8UC1 or CV_16UC1. Give each frame its own noise, as in `random.stream(frame)`.
  cv::Mat render(const Scene& scene, const Pose& T_world_cam, Random noise,
                 const Exposure& exposure = {}) const;

 private:
  ImageSize size_;
  RenderOptions options_;
  double focal_length_;
  std::vector<Rays> rows_;
  Eigen::ArrayXXf gains_;      ///< Indexed by u, then v.
  Eigen::ArrayXf noise_;       ///< Each row of an image takes a run of these from a random place.
  Eigen::ArrayXf shot_noise_;  ///< Likewise, at the full scale.
};

}  // namespace boresight::sim
