#pragma once

#include "calib/terms/scene.h"
#include "calib/trajectory/joint_solver.h"

namespace boresight::calib {

struct SceneTermOptions {
  enum class Free {
    kNothing,  ///< The cameras are held, while the motion and the scene are found.
    kPoses,    ///< Their poses and time shifts, but not their lenses.
    kEverything,
  };
  Free free = Free::kEverything;
  /// Without one, the first camera is the body, and the time shifts are held.
  bool has_imu = true;
  /// The first baseline keeps its length, which fixes the size of a scene with no IMU. Otherwise
  /// only the landmarks' priors do, as they must while the baseline is still being found.
  bool holds_baseline = false;
  bool holds_lenses = false;  ///< Even with everything free, which then leaves the line delays.
  bool holds_rig = false;     ///< The cameras keep their starts' poses relative to each other.

  /// The priors' sigmas about the cameras' starts. Each is several times the error that fails a
  /// calibration, so what the motion leaves open stays put, and shows as untested.
  double rotation_sigma = 0.1;
  double translation_sigma = 0.2;
  double timeshift_sigma = 0.05;
  double readout_sigma = 0.03;  ///< Seconds for the whole image: a frame of ordinary video.
  /// Of LensCorrection's values. Pixels are square, and lenses centred, to a few parts in 1,000.
  double scale_sigma = 0.1, centre_sigma = 0.05, radial_sigma = 1;
  double aspect_sigma = 3e-3, tangential_sigma = 1e-3;

  /// Of a landmark's inverse distance about its present value, in typical inverse distances. It
  /// only holds the landmarks that have no parallax.
  double inverse_distance_sigma = 10;
  /// Cauchy's scale, in sigmas. It keeps over 90 % of the efficiency under normal noise.
  double loss_sigmas = 3;
  double outlier_sigmas = 5;  ///< Noise alone puts next to none beyond it.
  /// The noise levels' ranges. The least of each is below what any tracker can show.
  double least_noise_px = 0.01, most_noise_px = 100;
  double least_view_noise = 2e-5, most_view_noise = 0.02;
};

/// The names of a camera's LensCorrection::values in a covariance.
std::vector<std::string> correction_names(std::size_t camera);

/// Puts each view where the trajectory has its camera.
void place_views(Scene& scene, const Trajectory& trajectory);

/// Sets each camera's noise_px from the median of its features' errors. It is rough, but needs no
/// factorisation.
void guess_noise(Scene& scene);

/// The pixels by which a landmark's views move it against the far distance, at most. Negative if
/// it lies behind them.
double parallax_px(const Scene& scene, const Landmark& landmark);

/// Features tracked in a still scene, by FeatureCost and ViewPoseCost. It updates the scene in
/// place. Each landmark stands just before its anchor in the band, so the factorisation eliminates
/// it before the views that see it.
class SceneTerm : public Term {
 public:
  SceneTerm(Scene& scene, const SceneTermOptions& options) : scene_(scene), options_(options) {}

  void add_to(Problem& problem, Trajectory& trajectory) override;
  void take_solution(const Trajectory& trajectory) override;
  /// Drops the landmarks that lie behind the cameras: those moved.
  void reject_outliers() override;
  void report(const Trajectory& trajectory, CalibrationResult& result) const override;

 private:
  void add_gauge(Problem& problem, Trajectory& trajectory);
  void add_lens(std::size_t index, Problem& problem);
  void add_camera(std::size_t index, Problem& problem);
  void tie_to_first_camera(std::size_t index, const MatX& directions, Problem& problem);

  Scene& scene_;
  SceneTermOptions options_;
};

}  // namespace boresight::calib
