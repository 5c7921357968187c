#pragma once

#include <map>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "calib/problem/problem.h"

namespace boresight::calib {

/// One of a camera's free blocks, as the solver holds it.
struct FreeBlock {
  CameraBlock kind;
  std::span<double> values;
};

/// The solver's copy of each camera's CameraBlocks. All cameras share the boards' shape and layout.
class SharedBlocks {
 public:
  explicit SharedBlocks(std::span<CameraState> cameras);

  /// Declares those that are free, with their names, bounds and priors.
  void add_to(Problem& problem);
  /// Those that are free in one camera.
  std::vector<FreeBlock> of(std::size_t camera);
  void write_back();
  /// For views that are linearised once: keeps a lens that is not linear in its shape from moving
  /// far along the curved valley of its cost. This takes no part in the covariance.
  void damp_curved_lenses(LeastSquares& problem);

 private:
  std::span<CameraState> cameras_;
  std::vector<std::map<CameraBlock, VecX>> values_;
};

/// Errors that a view's corners share (a bent board, blur) do not average out as white noise does.
/// They show as views that disagree about the lens and rig, so a camera's views get a noise level
/// of their own: `scale` times what their corners' noise explains, and never less.
inline int add_view_noise(Problem& problem, double& scale) {
  return problem.add_noise_level(scale, 1, 1000);
}

/// How far fx / fy is from 1 for square pixels. A sensor's grid is far better, but a lens that is
/// tilted against it is not.
inline constexpr double kAspectSigma = 1e-3;

/// In a Posterior, but no part of a calibration.
std::vector<std::string> decentring_names(std::size_t camera);

/// The places of k1, k2, ... among the parameters, where those are the terms of one polynomial.
std::vector<int> radial_terms(const Lens& lens);

/// Whether pixels are linear in the lens's shape parameters, as a polynomial's are.
bool is_linear_in_shape(const Lens& lens);

/// The sigmas of the priors on a camera's free parameters; infinite where there is none. The
/// principal point is pulled weakly to the image's centre, since a narrow lens barely determines
/// it.
VecX prior_sigmas(const CameraState& camera);

}  // namespace boresight::calib
