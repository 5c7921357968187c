// Kalibr's camera chain. It calls a lens by a camera model and a distortion model, and puts the
// camera model's own parameters before fx, fy, cx, cy.

#include "io/calibrations/formats/kalibr.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "core/catalogue/formats.h"
#include "io/base/strings.h"
#include "io/calibrations/checks.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

struct KalibrLens {
  std::string_view model;  ///< Ours.
  std::string_view camera_model;
  std::string_view distortion_model;
  int leading;       ///< Parameters before fx in `intrinsics`.
  int coefficients;  ///< In `distortion_coeffs`.
};

constexpr std::array<KalibrLens, 8> kKalibrLenses{{
    {"pinhole-radtan", "pinhole", "radtan", 0, 4},
    {"pinhole-equi", "pinhole", "equidistant", 0, 4},
    {"pinhole-fov", "pinhole", "fov", 0, 1},
    {"pinhole-none", "pinhole", "none", 0, 0},
    {"omni-radtan", "omni", "radtan", 1, 4},
    {"omni-none", "omni", "none", 1, 0},
    {"ds-none", "ds", "none", 2, 0},
    {"eucm-none", "eucm", "none", 2, 0},
}};

Lens read_kalibr_lens(const YamlNode& camera) {
  const std::string camera_model = to_lower(camera["camera_model"].text());
  const std::string distortion_model = to_lower(camera["distortion_model"].text());
  const KalibrLens* kind = nullptr;
  std::vector<std::string> known;
  for (const KalibrLens& row : kKalibrLenses) {
    if (row.camera_model == camera_model && row.distortion_model == distortion_model) kind = &row;
    known.push_back(fmt::format("{} with {}", row.camera_model, row.distortion_model));
  }
  if (kind == nullptr) {
    camera["camera_model"].fail(fmt::format("Kalibr has no lens {} with distortion {}",
                                            in_quotes(camera_model), in_quotes(distortion_model)),
                                fmt::format("Use one of: {}", fmt::join(known, ", ")));
  }
  const VecX intrinsics = read_vector(camera["intrinsics"], kind->leading + 4);
  VecX parameters(intrinsics.size() + kind->coefficients);
  parameters.head(4) = intrinsics.tail(4);
  parameters.segment(4, kind->leading) = intrinsics.head(kind->leading);
  if (kind->coefficients > 0) {
    parameters.tail(kind->coefficients) =
        read_vector(camera["distortion_coeffs"], kind->coefficients);
  } else if (const auto unused = camera.find("distortion_coeffs")) {
    for (const YamlNode& item : unused->items()) {
      if (item.number() == 0) continue;
      unused->fail("distortion 'none' takes no coefficients",
                   "Name the distortion model, or write []");
    }
  }
  return checked_lens(camera, kind->model, parameters);
}

std::vector<YamlNode> chain_cameras(const YamlNode& top) {
  std::vector<YamlNode> cameras{top["cam0"]};
  while (const auto next = top.find(fmt::format("cam{}", cameras.size()))) cameras.push_back(*next);
  for (const std::string& key : top.keys()) {
    if (key.starts_with("cam") && parse_integer(key.substr(3)) >= std::ssize(cameras)) {
      top.fail(fmt::format("it has {} but no cam{}", key, cameras.size()),
               "Number the cameras from cam0, without a gap");
    }
  }
  return cameras;
}

std::optional<Pose> read_pose_from_imu(const YamlNode& camera) {
  if (const auto direct = camera.find("T_cam_imu")) return read_pose(*direct);
  // OpenVINS keeps the rest of the format.
  if (const auto inverse = camera.find("T_imu_cam")) return read_pose(*inverse).inverse();
  return std::nullopt;
}

/// Estimators differ in which of the two transforms they read, so a file must not say two things.
void check_chain_link(const YamlNode& link, const Pose& implied) {
  const Vec6 difference = read_pose(link).minus(implied);
  const double degrees = to_degrees(difference.head<3>().norm());
  const double millimetres = 1e3 * difference.tail<3>().norm();
  if (degrees < 0.1 && millimetres < 1) return;
  link.fail(fmt::format("it differs by {:.2f} degrees and {:.1f} mm from what the two cameras' "
                        "T_cam_imu give",
                        degrees, millimetres),
            "Remove this key, or this camera's T_cam_imu, whichever is out of date");
}

/// Of the camera that follows those in `rig`.
Pose read_chain_pose(const YamlNode& camera, const Rig& rig) {
  const std::optional<Pose> T_cam_imu = read_pose_from_imu(camera);
  if (rig.cameras.empty()) return T_cam_imu.value_or(Pose());
  const Pose& T_previous_body = rig.cameras.back().T_cam_body;
  if (!T_cam_imu) return read_pose(camera["T_cn_cnm1"]) * T_previous_body;
  if (!rig.has_imu()) camera.fail("it has T_cam_imu, but cam0 has none", "Give cam0 one too");
  if (const auto link = camera.find("T_cn_cnm1")) {
    check_chain_link(*link, *T_cam_imu * T_previous_body.inverse());
  }
  return *T_cam_imu;
}

/// The pose and the time offset are optional, so a slip in their keys would pass for their absence.
void check_chain_keys(const YamlNode& camera, CalibrationSource& source) {
  static constexpr std::array<std::string_view, 13> kKnown{
      "camera_model",      "intrinsics",   "distortion_model", "distortion_coeffs", "resolution",
      "rostopic",          "cam_overlaps", "T_cn_cnm1",        "T_cam_imu",         "T_imu_cam",
      "timeshift_cam_imu", "line_delay",   kLengthUnitKey};
  for (const std::string& key : camera.keys()) {
    if (std::ranges::count(kKnown, key) == 0) {
      source.leave_out("the unknown key " + in_quotes(key), Severity::kWarn);
    } else if (!camera.find(key) && (key.starts_with("T_") || key == "timeshift_cam_imu")) {
      camera.fail(in_quotes(key) + " has no value", "Give it one, or remove it");
    }
  }
}

std::string kalibr_lens_yaml(const Camera& camera) {
  const VecX parameters = camera.lens.parameters();
  const auto* kind = std::ranges::find(kKalibrLenses, camera.lens.model(), &KalibrLens::model);
  VecX intrinsics(kind->leading + 4);
  intrinsics << parameters.segment(4, kind->leading), parameters.head(4);
  return fmt::format(
      "  camera_model: {}\n  intrinsics: {}\n  distortion_model: {}\n  distortion_coeffs: {}\n",
      kind->camera_model, yaml_list(intrinsics), kind->distortion_model,
      yaml_list(parameters.tail(kind->coefficients)));
}

Calibration read_kalibr(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  if (source.text.starts_with(kFailedCamchainMark)) {
    source.findings.push_back(
        {rules::kMarkedAsFailed, Severity::kWarn,
         fmt::format("{} is marked as a calibration that failed.", source.path.native()),
         "Calibrate again, or delete the file's first line."});
  }
  // MSCKF-VIO adds this key.
  if (const auto pose = top.find("T_imu_body");
      pose && !read_matrix(*pose, 4, 4).isIdentity(1e-9)) {
    source.leave_out("the IMU's pose on a vehicle, T_imu_body", Severity::kInfo);
  }
  return {read_camchain(top, source)};
}

std::vector<NamedFile> write_kalibr(const Calibration& calibration, Findings& /*findings*/) {
  const Rig& rig = calibration.rig;
  std::vector<NamedFile> files{{"camchain.yaml", camchain_yaml(rig, yaml_text)}};
  for (std::size_t i = 0; i < rig.imus.size(); ++i) {
    if (!rig.imus[i].noise) continue;
    files.push_back(
        {i == 0 ? "imu.yaml" : fmt::format("imu{}.yaml", i),
         kalibr_imu_yaml(rig.imus[i]) + (i == 0 ? "" : kalibr_imu_placement(rig.imus[i]))});
  }
  return files;
}

bool is_camchain(std::string_view text) {
  return has_yaml_key(text, "cam0") || has_yaml_key(text, "cam1");
}

/// Kalibr names pinhole-none, but raises an error on reading it. Most programs that read a camera
/// chain know only its first two lenses.
const FormatLimits kKalibrLimits{
    .lenses = {kRadtanModel, kEquidistantModel, "pinhole-fov", "omni-radtan", "omni-none",
               "ds-none", "eucm-none"},
    .traits = {Trait::kImu, Trait::kTimeshifts, Trait::kImuNoise, Trait::kImuIntrinsics,
               Trait::kFullImus, Trait::kLineDelay, Trait::kTopics, Trait::kOverlaps,
               Trait::kNoUnit},
    .refit_choices = 2};

}  // namespace

Rig read_camchain(const YamlNode& top, CalibrationSource& source) {
  const std::vector<YamlNode> nodes = chain_cameras(top);
  Rig rig;
  if (read_pose_from_imu(nodes.front())) rig.imus.emplace_back();
  for (const YamlNode& node : nodes) {
    check_chain_keys(node, source);
    Camera camera;
    camera.topic = text_or(node, "rostopic", "");
    camera.lens = read_kalibr_lens(node);
    camera.size = read_resolution(node["resolution"]);
    camera.T_cam_body = read_chain_pose(node, rig);
    // OpenVINS's chains may give the time offset for cam0 alone, and mean it for all.
    if (!rig.cameras.empty()) camera.timeshift = rig.cameras.front().timeshift;
    if (const auto shift = node.find("timeshift_cam_imu")) camera.timeshift = shift->number();
    camera.overlaps = read_overlaps(node, "cam_overlaps", nodes.size());
    if (const auto delay = node.find("line_delay")) camera.line_delay = delay->number();
    read_length_unit(node, rig, source);
    rig.cameras.push_back(std::move(camera));
  }
  return rig;
}

std::string camchain_yaml(const Rig& rig, std::string (*quote)(std::string_view)) {
  std::string text = rig.lacks_unit() ? kNoUnitComment : "";
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    text += fmt::format("cam{}:\n{}  resolution: [{}, {}]\n  rostopic: {}\n  cam_overlaps: [{}]\n",
                        i, kalibr_lens_yaml(camera), camera.size.width, camera.size.height,
                        quote(camera.topic), fmt::join(camera.overlaps, ", "));
    if (camera.line_delay != 0)
      text += fmt::format(
          "  line_delay: {}  # Seconds for each row. Stamps and the time shift are the middle "
          "row's.\n",
          yaml_number(camera.line_delay));
    if (i > 0 && rig.lacks_unit()) text += fmt::format("  {}: none\n", kLengthUnitKey);
    if (i > 0) text += "  T_cn_cnm1:\n" + yaml_rows(rig.T_a_b(i, i - 1).matrix(), 4);
    if (rig.has_imu()) {
      text += fmt::format("  T_cam_imu:\n{}  timeshift_cam_imu: {}\n",
                          yaml_rows(camera.T_cam_body.matrix(), 4), yaml_number(camera.timeshift));
    }
  }
  return text;
}

extern const CalibrationFormat kKalibrFormat{
    "kalibr", "Kalibr's camchain.yaml", kKalibrLimits, is_camchain, read_kalibr, write_kalibr};

}  // namespace boresight::io
