#include "io/calibrations/shared/vins_settings.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

/// VINS takes sigmas for one step: density * sqrt(samples * rate). Its midpoint rule treats a
/// step's two samples as independent, which halves the variance of white noise.
struct VinsNoiseKey {
  std::string_view name;
  double ImuNoise::*density;
  double samples;
};

constexpr std::array<VinsNoiseKey, 4> kVinsNoiseKeys{{{"acc_n", &ImuNoise::accel_density, 2},
                                                      {"gyr_n", &ImuNoise::gyro_density, 2},
                                                      {"acc_w", &ImuNoise::accel_walk, 1},
                                                      {"gyr_w", &ImuNoise::gyro_walk, 1}}};

constexpr std::string_view kVinsSettings = R"(
# The calibration is trusted.
estimate_extrinsic: 0
g_norm: 9.80665

# Tracking.
max_cnt: 160
min_dist: 25
freq: 10
F_threshold: 1.0
show_track: 1

# The solver.
max_solver_time: 0.05
max_num_iterations: 10
keyframe_parallax: 10.0

# Results, and the map for closing loops.
output_path: "./"
pose_graph_save_path: "./"
load_previous_pose_graph: 0
save_image: 0
)";

}  // namespace

std::string vins_settings_yaml(const Rig& rig) {
  std::string settings =
      std::string(kVinsSettings) +
      (rig.cameras.front().line_delay == 0
           ? "\nestimate_td: 0\n"
           : "\n# The rolling shutter is modelled only while td is estimated.\nestimate_td: 1\n");
  if (!rig.has_imu()) return settings;
  const ImuNoise noise = rig.imus.front().noise.value();
  std::string text = fmt::format(
      "\nimu_topic: {}\n# Seconds that are added to an image's stamp.\ntd: {}\n"
      "# Sigmas of one step, at this rate in Hz.\nimu_rate: {}\n",
      opencv_text(rig.imus.front().topic), yaml_number(rig.cameras.front().timeshift),
      yaml_number(noise.rate_hz));
  for (const VinsNoiseKey& key : kVinsNoiseKeys) {
    text += fmt::format("{}: {}\n", key.name,
                        yaml_number(noise.*key.density * std::sqrt(key.samples * noise.rate_hz)));
  }
  return text + settings;
}

bool vins_places_imu(const YamlNode& top, CalibrationSource& source) {
  const std::optional<YamlNode> key = top.find("estimate_extrinsic");
  const int mode = key ? key->integer(0, 2) : 0;
  if (mode == 1) source.report_guessed_poses("estimate_extrinsic: 1");
  if (mode == 2) source.leave_out("an IMU whose pose is not known", Severity::kWarn);
  return mode != 2;
}

void read_vins_imu(const YamlNode& top, Rig& rig, CalibrationSource& source) {
  ImuNoise noise{.rate_hz = read_imu_rate(top, source, Severity::kWarn)};
  for (const VinsNoiseKey& key : kVinsNoiseKeys) {
    noise.*key.density = top[key.name].positive_number() / std::sqrt(key.samples * noise.rate_hz);
  }
  rig.imus.push_back({.topic = text_or(top, "imu_topic", Imu().topic), .noise = noise});
  if (const auto td = top.find("td")) {
    for (Camera& camera : rig.cameras) camera.timeshift = td->number();
  }
}

}  // namespace boresight::io
