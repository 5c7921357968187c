// Our calibration.yaml, which holds all of a Calibration. docs/files.md describes it.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "io/base/limits.h"
#include "io/base/strings.h"
#include "io/calibrations/checks.h"
#include "io/calibrations/format.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

/// Rises when a reader of the version before would misread a new file. One that passes over the
/// clock drift does not: it takes `timeshift` for the middle of the recording, as it always was.
constexpr int kFormatVersion = 3;
/// Only a rig with no unit needs the latest, so that earlier releases can read all others.
constexpr int kMetricFormatVersion = 2;

constexpr std::string_view kPreamble =
    "# A Boresight calibration, in metres, seconds, radians and pixels.\n"
    "# T_cam_body maps points from the body's frame to the camera's: p_cam = T_cam_body * p_body.\n"
    "# The body is the first IMU or, with no IMU, the first camera.\n"
    "# A camera has x right, y down and z ahead; its top-left pixel's centre is (0, 0).\n"
    "# Time: t_imu = t_cam + timeshift.\n"
    "# The +- in a comment is one standard deviation, from the covariance at the end.\n";

std::string sigma_comment(const Covariance& covariance, const std::string& name, double scale = 1,
                          std::string_view unit = "") {
  const std::optional<VecX> sigma = covariance.sigmas({&name, 1});
  return sigma ? fmt::format("  # +- {:.2g}{}", scale * (*sigma)[0], unit) : "";
}

std::string pose_sigma_comment(const Covariance& covariance, std::size_t place, const char* unit) {
  const std::optional<VecX> sigma = covariance.sigmas(parameter_names::pose(place));
  if (!sigma) return "";

  return fmt::format("  # +- ({:.2g}) degrees, ({:.2g}) {}",
                     fmt::join(Vec3(to_degrees(1) * sigma->head<3>()), ", "),
                     fmt::join(Vec3(1e3 * sigma->tail<3>()), ", "), unit);
}

std::string table_yaml(const std::vector<double>& values) {
  return yaml_list(Eigen::Map<const VecX>(values.data(), std::ssize(values)));
}

std::vector<double> read_table_values(const YamlNode& node) {
  std::vector<double> values;
  for (const YamlNode& item : node.items()) values.push_back(item.number());
  if (values.size() < 2 || std::ranges::min(values) < 0)
    node.fail("it must hold two numbers or more, none of them negative",
              "Run 'boresight photometric' again");
  return values;
}

std::string photometry_yaml(const Photometry& photometry) {
  std::string text = photometry.empty() ? "" : "    photometry:\n";
  if (const auto& vignette = photometry.vignette) {
    text += fmt::format(
        "      vignette:  # The gains are at 0, 1, 2, ... steps from the centre.\n"
        "        centre: {}\n        step: {}\n        seen_up_to: {}\n        gains: {}\n",
        yaml_list(vignette->centre), yaml_number(vignette->step_px), yaml_number(vignette->seen_px),
        table_yaml(vignette->gains));
  }
  if (const auto& response = photometry.response) {
    text += fmt::format(
        "      inverse_response:  # The light at evenly spaced counts, from 0 to the full scale.\n"
        "        full_scale: {}\n        light: {}\n",
        yaml_number(response->full_scale), table_yaml(response->light));
  }
  if (const auto& noise = photometry.noise) {
    text += fmt::format(
        "      noise:  # In counts: variance = read^2 + gain * count.\n"
        "        read: {}\n        gain: {}\n",
        yaml_number(noise->read), yaml_number(noise->gain));
  }
  if (const auto& pattern = photometry.pattern) {
    std::vector<std::string> pixels;
    for (const auto& [u, v] : pattern->bad_pixels) pixels.push_back(fmt::format("[{}, {}]", u, v));
    text += fmt::format(
        "      fixed_pattern:  # Sigmas in counts, and pixels as [u, v].\n"
        "        rows: {}\n        columns: {}\n        bad_pixels: [{}]\n",
        yaml_number(pattern->row_sigma), yaml_number(pattern->column_sigma),
        fmt::join(pixels, ", "));
  }
  return text;
}

Photometry read_photometry(const YamlNode& node) {
  Photometry photometry;
  if (const auto own = node.find("vignette"))
    photometry.vignette = {read_vector((*own)["centre"], 2), (*own)["step"].positive_number(),
                           read_table_values((*own)["gains"]), (*own)["seen_up_to"].number()};
  if (const auto own = node.find("inverse_response"))
    photometry.response = {(*own)["full_scale"].positive_number(),
                           read_table_values((*own)["light"])};
  if (const auto own = node.find("noise"))
    photometry.noise = {(*own)["read"].number(), (*own)["gain"].number()};
  if (const auto own = node.find("fixed_pattern")) {
    photometry.pattern = {(*own)["rows"].number(), (*own)["columns"].number()};
    for (const YamlNode& pixel : (*own)["bad_pixels"].items()) {
      const std::vector<YamlNode> parts = pixel.items();
      if (parts.size() != 2) pixel.fail("it is not a pixel", "Give [u, v]");
      photometry.pattern->bad_pixels.push_back(
          {parts[0].integer(0, limits::kImageSide), parts[1].integer(0, limits::kImageSide)});
    }
  }
  return photometry;
}

std::string line_delay_yaml(const Camera& camera, std::size_t place, const Covariance& covariance) {
  if (camera.line_delay == 0) return "";
  return fmt::format(
      "    # Seconds for each row. A stamp is the middle row's.\n    line_delay: {}{}\n",
      yaml_number(camera.line_delay),
      sigma_comment(covariance, parameter_names::line_delay(place)[0]));
}

std::string clock_drift_yaml(const Camera& camera, std::size_t place,
                             const Covariance& covariance) {
  if (camera.clock_drift == 0) return "";
  return fmt::format(
      "    # The time shift at a stamp t is timeshift + clock_drift * (t - drift_reference).\n"
      "    clock_drift: {}{}\n    drift_reference_ns: {}\n",
      yaml_number(camera.clock_drift),
      sigma_comment(covariance, parameter_names::clock_drift(place)[0]), camera.drift_reference);
}

std::string camera_yaml(const Rig& rig, std::size_t place, const Covariance& covariance) {
  const Camera& camera = rig.cameras[place];
  std::string text = fmt::format(
      "  - name: {}\n    topic: {}\n    resolution: [{}, {}]\n    lens:\n      model: {}\n",
      yaml_text(camera.name), yaml_text(camera.topic), camera.size.width, camera.size.height,
      camera.lens.model());
  const std::vector<std::string> names = parameter_names::lens(place, camera.lens);
  for (int i = 0; i < camera.lens.size(); ++i) {
    text +=
        fmt::format("      {}: {}{}\n", camera.lens.parameter_names()[i],
                    yaml_number(camera.lens.parameters()[i]), sigma_comment(covariance, names[i]));
  }
  return text +
         fmt::format("    T_cam_body:{}\n{}    timeshift: {}{}\n    overlaps: [{}]\n",
                     pose_sigma_comment(covariance, place, rig.small_unit()),
                     yaml_rows(camera.T_cam_body.matrix(), 6), yaml_number(camera.timeshift),
                     sigma_comment(covariance, parameter_names::timeshift(place)[0], 1e3, " ms"),
                     fmt::join(camera.overlaps, ", ")) +
         photometry_yaml(camera.photometry) + line_delay_yaml(camera, place, covariance) +
         clock_drift_yaml(camera, place, covariance);
}

std::string imu_yaml(const Imu& imu, bool is_first) {
  std::string text = fmt::format(
      "  - name: {}\n    topic: {}\n{}"
      "    # With w the angular rate and f the specific force, and apart from the biases,\n"
      "    # the gyro reads gyro_matrix w + g_sensitivity f, the accelerometer accel_matrix f.\n"
      "    gyro_matrix:\n{}    accel_matrix:\n{}    g_sensitivity:\n{}"
      "    # The biases as they were calibrated.\n    gyro_offset: {}\n    accel_offset: {}\n",
      yaml_text(imu.name), yaml_text(imu.topic),
      imu.noise ? "    noise:\n" + imu_noise_yaml(*imu.noise, 6) : "",
      yaml_rows(imu.intrinsics.gyro_matrix, 6), yaml_rows(imu.intrinsics.accel_matrix, 6),
      yaml_rows(imu.intrinsics.g_sensitivity, 6), yaml_list(imu.intrinsics.offset.gyro),
      yaml_list(imu.intrinsics.offset.accel));

  if (!imu.intrinsics.accel_levers.isZero(0))
    text += "    # Column i is where accelerometer i sits.\n    accel_levers:\n" +
            yaml_rows(imu.intrinsics.accel_levers, 6);
  if (is_first) return text;
  return text + fmt::format("    T_imu_body:\n{}    timeshift: {}  # t_body = t_imu + timeshift\n",
                            yaml_rows(imu.T_imu_body.matrix(), 6), yaml_number(imu.timeshift));
}

std::string markers_yaml(const Calibration& calibration) {
  std::string text = calibration.rig.markers.empty() ? "" : "\nmarkers:\n";
  for (const Marker& marker : calibration.rig.markers) {
    text += fmt::format(
        "  - name: {}\n    T_marker_body:\n{}    timeshift: {}  # t_body = t_marker + timeshift\n"
        "    scale: {}  # Its poses' lengths over the rig's.\n",
        yaml_text(marker.name), yaml_rows(marker.T_marker_body.matrix(), 6),
        yaml_number(marker.timeshift), yaml_number(marker.scale));
    text += fmt::format(
        "    drifts: {}  # Its poses are odometry.\n"
        "    poses_read_as: {{inverted: {}, quaternion_shift: {}, units_per_m: {}}}\n",
        marker.drifts, marker.reading.is_inverted, marker.reading.quaternion_shift,
        yaml_number(marker.reading.units_per_metre));
  }
  return text;
}

std::string covariance_yaml(const Covariance& covariance) {
  if (covariance.names.empty()) return "";
  std::string text =
      "\n# Of what was estimated. A camera's rotation r and translation d, both in its own frame,\n"
      "# are a step from T_cam_body = (R, t) to (exp(r) R, t + d).\n"
      "covariance:\n  parameters:\n";
  for (const std::string& name : covariance.names) text += "    - " + yaml_text(name) + '\n';
  return text + "  matrix:\n" + yaml_rows(covariance.matrix, 4);
}

std::vector<NamedFile> write_boresight(const Calibration& calibration, Findings& /*findings*/) {
  const Rig& rig = calibration.rig;
  std::string text = rig.lacks_unit()
                         ? fmt::format("{}{}format_version: {}\n{}: none\n", kNoUnitComment,
                                       kPreamble, kFormatVersion, kLengthUnitKey)
                         : fmt::format("{}format_version: {}\n", kPreamble, kMetricFormatVersion);
  text += "\ncameras:\n";
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    text += camera_yaml(rig, i, calibration.covariance);
  }
  text += rig.has_imu() ? "\nimus:\n" : "\nimus: []\n";
  for (const Imu& imu : rig.imus) text += imu_yaml(imu, &imu == &rig.imus.front());
  return {{"calibration.yaml",
           text + markers_yaml(calibration) + covariance_yaml(calibration.covariance)}};
}

Marker read_marker(const YamlNode& node) {
  Marker marker{node["name"].text(), read_pose(node["T_marker_body"]), node["timeshift"].number(),
                node["scale"].positive_number()};
  if (const auto drifts = node.find("drifts")) marker.drifts = drifts->boolean();
  if (const auto reading = node.find("poses_read_as"))
    marker.reading = {(*reading)["inverted"].boolean(),
                      (*reading)["quaternion_shift"].integer(-1, 1),
                      (*reading)["units_per_m"].positive_number()};
  return marker;
}

Lens read_named_lens(const YamlNode& node) {
  const std::string model = node["model"].text();
  if (std::ranges::count(Lens::models(), model) == 0) {
    node["model"].fail("there is no lens model " + in_quotes(model),
                       fmt::format("Use one of {}", fmt::join(Lens::models(), ", ")));
  }
  const std::vector<std::string_view> names = parameter_names_of(model);
  for (const std::string& key : node.keys()) {
    if (key == "model" || std::ranges::count(names, key) > 0) continue;
    node.fail(fmt::format("a {} lens has no parameter {}", model, in_quotes(key)),
              fmt::format("Give {}, or name another model", fmt::join(names, ", ")));
  }
  return read_keyed_lens(node, model, {names.begin(), names.end()});
}

/// Exactly: a double resolves only 256 ns of a Unix time.
Stamp read_whole_stamp(const YamlNode& node) {
  const std::optional<Stamp> stamp = parse_integer(node.text());
  if (!stamp) node.fail("this is not a stamp", "Give whole nanoseconds");
  return *stamp;
}

Camera read_camera(const YamlNode& node, std::size_t cameras) {
  const std::optional<YamlNode> drift = node.find("clock_drift");
  return {
      .name = node["name"].text(),
      .topic = node["topic"].text(),
      .size = read_resolution(node["resolution"]),
      .lens = read_named_lens(node["lens"]),
      .T_cam_body = read_pose(node["T_cam_body"]),
      .timeshift = node["timeshift"].number(),
      .overlaps = read_overlaps(node, "overlaps", cameras),
      .photometry = node.find("photometry") ? read_photometry(node["photometry"]) : Photometry(),
      .line_delay = node.find("line_delay") ? node["line_delay"].number() : 0,
      .clock_drift = drift ? drift->number() : 0,
      .drift_reference = drift ? read_whole_stamp(node["drift_reference_ns"]) : 0};
}

Imu read_imu(const YamlNode& node) {
  Imu imu{.name = node["name"].text(), .topic = node["topic"].text()};
  if (const auto noise = node.find("noise")) imu.noise = read_imu_noise(*noise);
  imu.intrinsics = {.gyro_matrix = read_matrix(node["gyro_matrix"], 3, 3),
                    .accel_matrix = read_matrix(node["accel_matrix"], 3, 3),
                    .g_sensitivity = read_matrix(node["g_sensitivity"], 3, 3)};
  // Format 1 has none.
  if (const auto offset = node.find("gyro_offset"))
    imu.intrinsics.offset.gyro = read_vector(*offset, 3);
  if (const auto offset = node.find("accel_offset"))
    imu.intrinsics.offset.accel = read_vector(*offset, 3);
  if (const auto levers = node.find("accel_levers"))
    imu.intrinsics.accel_levers = read_matrix(*levers, 3, 3);
  if (const auto pose = node.find("T_imu_body")) imu.T_imu_body = read_pose(*pose);
  if (const auto shift = node.find("timeshift")) imu.timeshift = shift->number();
  return imu;
}

Covariance read_covariance(const YamlNode& node) {
  constexpr std::size_t kMostParameters = 2000;
  Covariance covariance;
  std::set<std::string> seen;
  for (const YamlNode& item : node["parameters"].items()) {
    if (!seen.insert(item.text()).second) item.fail("this name is given twice", "Remove one");
    if (seen.size() > kMostParameters) item.fail("there are too many parameters", "Remove some");
    covariance.names.push_back(item.text());
  }
  const int size = static_cast<int>(covariance.names.size());
  covariance.matrix = read_matrix(node["matrix"], size, size);
  return covariance;
}

Calibration read_boresight(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  const int version = top["format_version"].integer(1, 1'000'000);
  if (version > kFormatVersion) {
    top["format_version"].fail(
        fmt::format("the file is in format {}, and this Boresight reads up to format {}", version,
                    kFormatVersion),
        "Install a newer Boresight, or use the camchain.yaml that was written with it");
  }
  Calibration calibration;
  const std::vector<YamlNode> cameras = top["cameras"].items();
  if (cameras.empty()) top["cameras"].fail("there is no camera", "Give at least one");
  for (const YamlNode& node : cameras) {
    calibration.rig.cameras.push_back(read_camera(node, cameras.size()));
  }
  for (const YamlNode& node : top["imus"].items()) calibration.rig.imus.push_back(read_imu(node));
  for (const YamlNode& node :
       top.find("markers") ? top["markers"].items() : std::vector<YamlNode>())
    calibration.rig.markers.push_back(read_marker(node));
  read_length_unit(top, calibration.rig, source);
  if (const auto node = top.find("covariance")) calibration.covariance = read_covariance(*node);
  return calibration;
}

bool is_boresight(std::string_view text) {
  return has_yaml_key(text, "format_version");
}

const FormatLimits kBoresightLimits{{}, {Trait::kEverything}};

}  // namespace

extern const CalibrationFormat kBoresightFormat{"boresight",      "Boresight's calibration.yaml",
                                                kBoresightLimits, is_boresight,
                                                read_boresight,   write_boresight};

}  // namespace boresight::io
