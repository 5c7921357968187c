// The calibration of a Luxonis OAK, as depthai's JSON. It also carries the board's identity, so it
// is best written by amending a dump of the device.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/device_match.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/oak_dump.h"
#include "io/calibrations/shared/opencv_lens.h"
#include "models/stereo_pair.h"
#include "models/video_mode.h"

namespace boresight::io {
namespace {

constexpr const char* kOakFile = "oak_calibration.json";
/// Left, right, colour, and then the further sockets.
constexpr std::array kOakSockets{1, 2, 0, 3, 4, 5, 6, 7};

/// specTranslation is the drawing's value, which depthai takes by default for depth and in
/// getBaselineDistance(). So it gets the calibrated one too.
nlohmann::json oak_extrinsics(const OakLink& link) {
  const Vec3 t = kOakUnitsInMetre * link.T_to_own.t;
  const nlohmann::json translation{{"x", t.x()}, {"y", t.y()}, {"z", t.z()}};
  return {{"toCameraSocket", link.to},
          {"rotationMatrix", json_rows(link.to == kNoOakSocket ? MatX() : MatX(link.T_to_own.R))},
          {"translation", translation},
          {"specTranslation", translation}};
}

nlohmann::json oak_lens(const Camera& camera) {
  return {{"width", camera.size.width},
          {"height", camera.size.height},
          {"cameraType", camera.lens.model() == kEquidistantModel ? 1 : 0},
          {"intrinsicMatrix", json_rows(camera_matrix(camera.lens))},
          {"distortionCoeff", json_list(padded_coefficients(camera.lens, 14))}};
}

/// Nothing if the two cannot be rectified.
std::optional<nlohmann::json> oak_rectification(const Pose& T_right_left, int left, int right) {
  Rig rig{.cameras = std::vector<Camera>(2)};
  rig.cameras[1].T_cam_body = T_right_left;
  const std::optional<RectifiedPair> pair = rectify_first_pair(rig);
  if (!pair) return std::nullopt;
  return nlohmann::json{{"leftCameraSocket", left},
                        {"rightCameraSocket", right},
                        {"rectifiedRotationLeft", json_rows(pair->R_rectified_cam[0])},
                        {"rectifiedRotationRight", json_rows(pair->R_rectified_cam[1])}};
}

std::vector<NamedFile> write_oak(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  std::vector<int> sockets(kOakSockets.begin(), kOakSockets.begin() + std::ssize(rig.cameras));
  if (sockets.size() == 1) sockets[0] = 0;
  if (sockets.size() > 1 && rig.T_a_b(1, 0).t.x() > 0) std::swap(sockets[0], sockets[1]);
  nlohmann::json top{{"version", 7},
                     {"boardName", ""},
                     {"boardRev", ""},
                     {"miscellaneousData", nlohmann::json::array()},
                     {"stereoUseSpecTranslation", false}};
  std::vector<std::string> places;
  for (std::size_t i = 0; i < sockets.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    nlohmann::json entry = oak_lens(camera);
    entry["lensPosition"] = 0;
    entry["specHfovDeg"] =
        to_degrees(2 * std::atan(camera.size.width / (2 * camera.lens.focal_length())));
    entry["extrinsics"] = oak_extrinsics(
        i + 1 < sockets.size() ? OakLink{sockets[i + 1], rig.T_a_b(i + 1, i)} : OakLink());
    top["cameraData"].push_back({sockets[i], entry});
    places.push_back(fmt::format("{} on socket {}", camera.name, sockets[i]));
  }
  top["imuExtrinsics"] =
      oak_extrinsics(rig.has_imu() ? OakLink{sockets[0], rig.cameras[0].T_cam_body} : OakLink());
  std::optional<nlohmann::json> stereo;
  if (sockets.size() > 1)
    stereo = oak_rectification(sockets[0] == 1 ? rig.T_a_b(1, 0) : rig.T_a_b(0, 1), 1, 2);
  top["stereoRectificationData"] =
      stereo.value_or(nlohmann::json{{"leftCameraSocket", kNoOakSocket},
                                     {"rightCameraSocket", kNoOakSocket},
                                     {"rectifiedRotationLeft", nlohmann::json::array()},
                                     {"rectifiedRotationRight", nlohmann::json::array()}});
  findings.push_back(
      {rules::kNoDeviceDump, Severity::kWarn,
       fmt::format("With no dump of the device, {} lacks the board's identity, its focus and its "
                   "other cameras, and has {}.",
                   kOakFile, fmt::join(places, ", ")),
       "Do not flash it; give it to Pipeline.setCalibrationData(). For a file to flash, save "
       "readCalibration() with eepromToJsonFile(), and give that with " +
           setting("amend") + " in boresight convert."});
  return {{kOakFile, json_text(top)}};
}

/// depthai makes every mode from the stored one by scaling it and cropping its centre. So a
/// calibration of another mode is taken back to the stored size.
Rig at_stored_sizes(const Rig& rig, const OakDump& dump, std::span<const std::size_t> places,
                    const CalibrationSource& source, Findings& findings) {
  std::vector<ModeChange> changes;
  std::vector<std::string> steps;
  for (const Camera& camera : rig.cameras) {
    const std::size_t place = places[changes.size()];
    const Camera& stored = dump.rig.cameras[place];
    const std::optional<ModeChange> change = ModeChange::centred(stored.size, camera.size);
    if (!change) {
      throw Error(source.path,
                  fmt::format("its {} is {} x {}, and {}'s {} x {} is no mode of that", stored.name,
                              stored.size.width, stored.size.height, camera.name, camera.size.width,
                              camera.size.height),
                  "Calibrate images that were not turned or cropped");
    }
    changes.push_back(change->undone(stored.size));
    steps.push_back(
        fmt::format("{} is its {} (socket {})", camera.name, stored.name, dump.sockets[place]));
    if (camera.size != stored.size)
      steps.back() += fmt::format(", taken back to {} x {}", stored.size.width, stored.size.height);
  }
  findings.push_back(
      {rules::kModeChosen, Severity::kInfo,
       fmt::format("In amending {}: {}.", source.path.native(), fmt::join(steps, "; ")),
       "If that is wrong, name the cameras left, right and rgb in the calibration."});
  return in_video_mode({rig}, changes).rig;
}

/// The wrong camera, or the wrong device's dump, would be flashed unnoticed.
void report_unlike_oak(const Rig& rig, const OakDump& dump, std::span<const std::size_t> places,
                       Findings& findings) {
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Camera& stored = dump.rig.cameras[places[i]];
    const Vec3 baseline = dump.rig.T_a_b(places[i], places[0]).t;
    const double focal =
        std::abs(rig.cameras[i].lens.focal_length() / stored.lens.focal_length() - 1);
    const double offset = i == 0 ? 0 : (rig.T_a_b(i, 0).t - baseline).norm() / baseline.norm();
    if (!rules::kUnlikeDevice.if_above(std::max(focal, offset))) continue;
    findings.push_back(
        {rules::kUnlikeDevice, Severity::kWarn,
         fmt::format("{} differs from the dump's {} by {:.0f} % in its {}.", rig.cameras[i].name,
                     stored.name, 100 * std::max(focal, offset),
                     focal > offset ? "focal length" : "baseline"),
         "Before flashing, check that the dump is of this device, and the cameras' names."});
  }
}

std::vector<NamedFile> amend_oak(const Calibration& calibration, CalibrationSource& source,
                                 Findings& findings) {
  const OakDump dump = read_oak_dump(source);
  if (calibration.rig.cameras.size() > dump.sockets.size()) {
    throw Error(
        source.path,
        fmt::format("it has {}, and the calibration {}", count_of(dump.sockets.size(), "camera"),
                    calibration.rig.cameras.size()),
        "Choose the device's cameras with " + setting("cameras"));
  }
  const std::vector<std::size_t> places = match_cameras(dump.rig, calibration.rig);
  const Rig rig = at_stored_sizes(calibration.rig, dump, places, source, findings);
  report_unlike_oak(rig, dump, places, findings);

  // A camera that was not calibrated keeps its pose relative to its neighbour in the chain.
  std::map<int, const Camera*> calibrated;
  std::map<int, Pose> poses;
  for (std::size_t i = 0; i < places.size(); ++i) {
    calibrated[dump.sockets[places[i]]] = &rig.cameras[i];
    poses[dump.sockets[places[i]]] = rig.cameras[i].T_cam_body;
  }
  follow_oak_links(dump.links, poses);
  const auto T_a_b = [&](int a, int b) { return poses.at(a) * poses.at(b).inverse(); };

  nlohmann::json top = json_value(source.text, source.path);
  for (std::size_t i = 0; i < dump.listed.size(); ++i) {
    const int socket = dump.listed[i];
    nlohmann::json& entry = top["cameraData"][i][1];
    if (calibrated.contains(socket)) entry.update(oak_lens(*calibrated[socket]));
    const auto link = dump.links.find(socket);
    if (link == dump.links.end() || !poses.contains(socket)) continue;
    const OakLink now{link->second.to, T_a_b(link->second.to, socket)};
    if ((calibrated.contains(socket) && calibrated.contains(now.to)) ||
        now.T_to_own.minus(link->second.T_to_own).norm() > 1e-9)
      entry["extrinsics"].update(oak_extrinsics(now));
  }
  if (rig.has_imu()) {
    const int socket = dump.imu ? dump.imu->to : dump.sockets[places.front()];
    top["imuExtrinsics"].update(oak_extrinsics({socket, poses.at(socket)}));
  }
  if (calibrated.size() > 1 && poses.contains(dump.left) && poses.contains(dump.right)) {
    const auto stereo = oak_rectification(T_a_b(dump.right, dump.left), dump.left, dump.right);
    if (!stereo) {
      throw Error(source.path, "the calibration's cameras do not make its stereo pair",
                  "Check that the dump is of this device");
    }
    top["stereoRectificationData"].update(*stereo);
    top["stereoUseSpecTranslation"] = false;
    if (top["stereoRectificationData"].contains("rectifiedRotationVertical")) {
      findings.push_back({rules::kEstimatorCaveat, Severity::kWarn,
                          "The dump's rectifiedRotationVertical was left as it is.",
                          "Do not rely on the depth of the vertical pair."});
    }
  }
  return {{kOakFile, json_text(top)}};
}

Calibration read_oak(CalibrationSource& source) {
  const OakDump dump = read_oak_dump(source);
  const double calibrated =
      dump.drawn_baseline > 0 ? dump.links.at(dump.left).T_to_own.t.norm() : 0;
  constexpr double kShownMetres = 1e-4;
  if (std::abs(dump.drawn_baseline - calibrated) >= kShownMetres) {
    source.findings.push_back(
        {rules::kEstimatorCaveat, Severity::kInfo,
         fmt::format("The calibrated baseline of {:.1f} mm was read from {}, but by default the "
                     "device computes depth with the drawing's {:.1f} mm.",
                     1e3 * calibrated, source.path.native(), 1e3 * dump.drawn_baseline),
         "A file that boresight convert has amended makes it use the calibrated one."});
  }
  return {dump.rig};
}

bool is_oak(std::string_view text) {
  return has_yaml_key(text, "cameraData");
}

const FormatLimits kOakLimits{{kRadtan8Model, kEquidistantModel},
                              {Trait::kImu, Trait::kFactory},
                              /*cameras=*/kOakSockets.size()};

}  // namespace

extern const CalibrationFormat kOakFormat{
    "oak", "Luxonis OAK's JSON", kOakLimits, is_oak, read_oak, write_oak, amend_oak};

}  // namespace boresight::io
