// OpenVINS: an estimator_config.yaml that names a camera chain and an IMU file, both Kalibr's in
// OpenCV's dialect. It takes any lens but an equidistant one for radtan, and cam0's time offset
// for all.

#include <fmt/format.h>

#include "core/catalogue/formats.h"
#include "io/calibrations/formats/kalibr.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"
#include "models/stereo_pair.h"

namespace boresight::io {
namespace {

constexpr std::string_view kOpenVinsSettings = R"(relative_config_imu: "kalibr_imu_chain.yaml"
relative_config_imucam: "kalibr_imucam_chain.yaml"
verbosity: "INFO"
gravity_mag: 9.80665

# The calibration is trusted. Only the time offset, which may change between runs, is refined.
calib_cam_extrinsics: false
calib_cam_intrinsics: false
calib_cam_timeoffset: true
calib_imu_intrinsics: false
calib_imu_g_sensitivity: false

# The filter.
use_fej: true
integration: "rk4"
max_clones: 12
max_slam: 40
max_slam_in_update: 20
max_msckf_in_update: 50
dt_slam_delay: 2.0
feat_rep_msckf: "GLOBAL_3D"
feat_rep_slam: "ANCHORED_MSCKF_INVERSE_DEPTH"
feat_rep_aruco: "ANCHORED_MSCKF_INVERSE_DEPTH"
up_msckf_sigma_px: 1.0
up_msckf_chi2_multipler: 1.0
up_slam_sigma_px: 1.0
up_slam_chi2_multipler: 1.0
up_aruco_sigma_px: 1.0
up_aruco_chi2_multipler: 1.0

# Updates at rest.
try_zupt: false
zupt_chi2_multipler: 1.0
zupt_max_velocity: 0.05
zupt_noise_multiplier: 10.0
zupt_max_disparity: 0.4
zupt_only_at_beginning: true

# Starting. Hold the rig still for two seconds and then pick it up briskly. Or, since init_dyn_use
# is on, begin in motion: move and turn the rig in front of a near scene with texture.
# If it does not start, set verbosity to "DEBUG" to see why, and try these in turn:
#   init_window_time: 3.0    for slow motion
#   init_max_features: 150   for a scene in which few features last
#   init_imu_thresh: 0.3     for a gentle start from rest
init_window_time: 1.5
init_imu_thresh: 0.6
init_max_disparity: 8.0
init_max_features: 60
init_dyn_use: true
init_dyn_mle_opt_calib: false
init_dyn_mle_max_iter: 40
init_dyn_mle_max_time: 0.1
init_dyn_mle_max_threads: 2
init_dyn_num_pose: 7
init_dyn_min_deg: 12.0
init_dyn_inflation_ori: 10.0
init_dyn_inflation_vel: 100.0
init_dyn_inflation_bg: 10.0
init_dyn_inflation_ba: 100.0
init_dyn_min_rec_cond: 1.0e-13
init_dyn_bias_g: [0.0, 0.0, 0.0]
init_dyn_bias_a: [0.0, 0.0, 0.0]

# Tracking. Frames that come faster than track_frequency are skipped.
use_klt: true
num_pts: 180
fast_threshold: 18
grid_x: 6
grid_y: 5
min_px_dist: 12
knn_ratio: 0.75
track_frequency: 32.0
downsample_cameras: false
num_opencv_threads: 2
histogram_method: "HISTOGRAM"
use_mask: false
use_aruco: false
num_aruco: 1024
downsize_aruco: false

# Logs, which are off.
record_timing_information: false
record_timing_filepath: "./timing.txt"
save_total_state: false
filepath_est: "./state.txt"
filepath_std: "./state_sigma.txt"
filepath_gt: "./state_truth.txt"
)";

/// M = L R with L lower triangular and R a rotation, by Gram-Schmidt on the rows. OpenVINS's
/// "kalibr" model would ignore whatever lay above L's diagonal.
std::string triangle_and_rotation(const Mat3& M, std::string_view triangle,
                                  std::string_view rotation) {
  const auto [L, R] = split_off_rotation(M);
  return fmt::format("  {}:\n{}  {}:\n{}", triangle, yaml_rows(L, 4), rotation, yaml_rows(R, 4));
}

std::string openvins_imu_yaml(const Imu& imu) {
  const ImuIntrinsics& model = imu.intrinsics;
  return fmt::format(
      "{}imu0:\n  rostopic: {}\n{}  T_i_b:\n{}  time_offset: 0.0\n  model: \"kalibr\"\n{}{}  "
      "Tg:\n{}",
      kOpenCvHeader, opencv_text(imu.topic), imu_noise_yaml(imu.noise.value(), 2),
      yaml_rows(Mat4::Identity(), 4), triangle_and_rotation(model.gyro_matrix, "Tw", "R_IMUtoGYRO"),
      triangle_and_rotation(model.accel_matrix, "Ta", "R_IMUtoACC"),
      yaml_rows(model.g_sensitivity, 4));
}

/// With use_stereo, OpenVINS runs Lucas-Kanade from one image to the other.
bool suits_openvins_stereo(const Rig& rig, Findings& findings) {
  if (rig.cameras.size() != 2 || !rectify_first_pair(rig)) return false;
  if (rig.cameras[0].size == rig.cameras[1].size) return true;
  findings.push_back({rules::kEstimatorCaveat, Severity::kInfo,
                      "OpenVINS matches only images of one size, so use_stereo is off and it will "
                      "track each camera alone.",
                      "For stereo matches, run both cameras at one resolution."});
  return false;
}

std::vector<NamedFile> write_openvins(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  const bool is_stereo = suits_openvins_stereo(rig, findings);
  return {
      {"estimator_config.yaml", fmt::format("{}max_cameras: {}\nuse_stereo: {}\n{}", kOpenCvHeader,
                                            rig.cameras.size(), is_stereo, kOpenVinsSettings)},
      {"kalibr_imucam_chain.yaml", std::string(kOpenCvHeader) + camchain_yaml(rig, opencv_text)},
      {"kalibr_imu_chain.yaml", openvins_imu_yaml(rig.imus.front())}};
}

Calibration read_openvins(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  const YamlNode chain = YamlNode::load(source.beside(top["relative_config_imucam"].text()));
  Rig rig = read_camchain(chain, source);
  if (!rig.has_imu()) chain["cam0"].fail("it has neither T_imu_cam nor T_cam_imu", "Add one");
  rig.imus.front() =
      read_kalibr_imu(source.beside(top["relative_config_imu"].text()), source.findings);
  if (top.find("mask0")) source.leave_out("image masks", Severity::kInfo);
  return {rig};
}

bool is_openvins(std::string_view text) {
  return has_yaml_key(text, "relative_config_imucam");
}

const FormatLimits kOpenVinsLimits{
    {kRadtanModel, kEquidistantModel},
    {Trait::kImu, Trait::kNeedsImu, Trait::kOneTimeshift, Trait::kImuNoise, Trait::kImuIntrinsics,
     Trait::kTopics, Trait::kRawImageTopics, Trait::kOverlaps, Trait::kEstimator}};

}  // namespace

extern const CalibrationFormat kOpenVinsFormat{"openvins",      "OpenVINS's configuration",
                                               kOpenVinsLimits, is_openvins,
                                               read_openvins,   write_openvins};

}  // namespace boresight::io
