// The two files that UMI takes: OpenICC's JSON, in which fy = focal_length * aspect_ratio, and
// ORB-SLAM3's settings for the same images resized to 960 x 720.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "io/calibrations/formats/orb_slam.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/telemetry/telemetry.h"
#include "io/text/text_file.h"
#include "models/video_mode.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 4> kOpenIccLenses{{{kEquidistantModel, "FISHEYE"},
                                                  {"ds-none", "DOUBLE_SPHERE"},
                                                  {"eucm-none", "EXTENDED_UNIFIED"},
                                                  {kRadtanModel, "PINHOLE"}}};

/// UMI opens the first by this name, whatever the resolution.
constexpr const char* kUmiLensFile = "gopro_intrinsics_2_7k.json";
constexpr const char* kUmiSlamFile = "orbslam3_960x720.yaml";
constexpr ImageSize kUmiSlamSize{960, 720};
constexpr int kUmiFrameRateHz = 60;

/// UMI takes the channels as HERO9 and HERO10 store them, and not as X, Y, Z.
constexpr std::string_view kStoredOrderNote =
    "# The IMU's axes are a GoPro's channels as they are stored: Z, X, Y.\n";

Pose stored_from_gopro_axes() {
  return {Mat3{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}}, Vec3::Zero()};
}

/// The key of a parameter after fx, fy, cx, cy.
std::string openicc_key(std::string_view name) {
  return name.starts_with('k') ? fmt::format("radial_distortion_{}", name.substr(1))
                               : std::string(name);
}

void report_umi_caveats(const Rig& rig, Findings& findings) {
  const auto report = [&](Severity severity, std::string message, std::string advice) {
    findings.push_back({rules::kEstimatorCaveat, severity, std::move(message), std::move(advice)});
  };
  const Camera& camera = rig.cameras.front();
  const VecX p = camera.lens.parameters();
  if (const double miss = std::abs(p[0] / p[1] - 1) * camera.size.height / 2; miss >= 0.005) {
    report(
        rules::kOneFocalLength.if_above(miss / camera.size.pixel_scale()).value_or(Severity::kInfo),
        fmt::format("UMI takes focal_length for both axes, which moves the top and bottom rows "
                    "by {:.2f} px.",
                    miss),
        "To avoid that, have its parser multiply by aspect_ratio for fy.");
  }
  if (3 * camera.size.width != 4 * camera.size.height) {
    report(Severity::kWarn,
           fmt::format("UMI is made for 4:3 video, so {} is for images that were squeezed from "
                       "{} x {}.",
                       kUmiSlamFile, camera.size.width, camera.size.height),
           "Calibrate in the 4:3 mode that you record in.");
  }
  if (!rig.has_imu()) {
    return report(
        Severity::kWarn,
        fmt::format("This calibration places no IMU, so {} was not written.", kUmiSlamFile),
        "Calibrate from a recording that has IMU samples.");
  }
  if (rig.imus.front().topic == kGoProImuTopic) return;
  report(Severity::kInfo,
         "IMU.T_b_c1 is for the IMU's axes in the recording that was calibrated, and UMI takes the "
         "channels of its imu_data.json in the order that they have there.",
         "Check that the two agree, by the channel that reads gravity at rest.");
}

std::vector<NamedFile> write_openicc(const Calibration& calibration, Findings& findings) {
  const Camera& camera = calibration.rig.cameras.front();
  const VecX p = camera.lens.parameters();
  nlohmann::json lens{{"focal_length", p[0]},
                      {"aspect_ratio", p[1] / p[0]},
                      {"principal_pt_x", p[2]},
                      {"principal_pt_y", p[3]},
                      {"skew", 0.0}};
  for (int i = 4; i < p.size(); ++i) lens[openicc_key(camera.lens.parameter_names()[i])] = p[i];
  std::vector<NamedFile> files{
      {kUmiLensFile, json_text({{"intrinsic_type", name_in(kOpenIccLenses, camera.lens)},
                                {"image_width", camera.size.width},
                                {"image_height", camera.size.height},
                                {"fps", static_cast<double>(kUmiFrameRateHz)},
                                {"intrinsics", lens}})}};
  findings.push_back(frame_rate_assumed("each of UMI's files", "fps", kUmiFrameRateHz));
  report_umi_caveats(calibration.rig, findings);
  if (!calibration.rig.has_imu()) return files;
  const std::array shrink{ModeChange::resize(camera.size, kUmiSlamSize)};
  Rig rig = in_video_mode(calibration, shrink).rig;
  const bool is_gopros = rig.imus.front().topic == kGoProImuTopic;
  if (is_gopros) rig.cameras[0].T_cam_body = camera.T_cam_body * stored_from_gopro_axes().inverse();
  files.push_back({kUmiSlamFile, orb_slam_yaml(rig, kUmiFrameRateHz, findings)});
  if (is_gopros) files.back().content += kStoredOrderNote;
  return files;
}

Lens read_openicc_lens(const YamlNode& top) {
  const std::string_view model = model_in(kOpenIccLenses, top["intrinsic_type"]);
  const YamlNode node = top["intrinsics"];
  if (const auto skew = node.find("skew"); skew && skew->number() != 0)
    skew->fail("Boresight cannot hold this skew", "Calibrate with the skew fixed at zero");
  const std::vector<std::string_view> names = parameter_names_of(model);
  VecX p = VecX::Zero(std::ssize(names));
  p[0] = node["focal_length"].positive_number();
  p[1] = p[0] * (node.find("aspect_ratio") ? node["aspect_ratio"].positive_number() : 1);
  p[2] = node["principal_pt_x"].number();
  p[3] = node["principal_pt_y"].number();
  for (int i = 4; i < p.size(); ++i) {
    // A pinhole has at most two radial terms.
    if (model != kRadtanModel || node.find(openicc_key(names[i])))
      p[i] = node[openicc_key(names[i])].number();
  }
  return checked_lens(node, model, p);
}

Calibration read_openicc(CalibrationSource& source) {
  const YamlNode top = source.json();
  const Camera camera{.size = read_image_size(top), .lens = read_openicc_lens(top)};
  Rig rig{.cameras = {camera}};
  if (source.path.filename() != kUmiLensFile ||
      !is_present(source.path.parent_path() / kUmiSlamFile))
    return {rig};
  CalibrationSource slam{source.beside(kUmiSlamFile)};
  slam.text = read_text(slam.path);
  const Rig placed = read_orb_slam(slam).rig;
  append(source.findings, slam.findings);
  rig.cameras.front().T_cam_body = placed.cameras.front().T_cam_body;
  rig.imus = placed.imus;
  if (rig.has_imu() && slam.text.find(kStoredOrderNote) != std::string::npos) {
    rig.cameras[0].T_cam_body = rig.cameras[0].T_cam_body * stored_from_gopro_axes();
    rig.imus[0].topic = kGoProImuTopic;
  }
  return {rig};
}

bool is_openicc(std::string_view text) {
  return has_yaml_key(text, "intrinsic_type");
}

/// UMI takes no other lens.
const FormatLimits kOpenIccLimits{
    {kEquidistantModel},
    {Trait::kImu, Trait::kImuNoise, Trait::kEstimator, Trait::kFactory},
    /*cameras=*/1};

}  // namespace

extern const CalibrationFormat kOpenIccFormat{"openicc",  "OpenICC's JSON", kOpenIccLimits,
                                              is_openicc, read_openicc,     write_openicc};

}  // namespace boresight::io
