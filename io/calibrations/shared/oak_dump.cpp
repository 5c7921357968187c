#include "io/calibrations/shared/oak_dump.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/opencv_lens.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr int kLastOakSocket = 31;

/// An EEPROM marks what was never calibrated by an empty matrix, or by zeros.
bool holds_oak_matrix(const std::optional<YamlNode>& node) {
  return node && !node->items().empty() && !read_matrix(*node, 3, 3).isZero(0);
}

Vec3 read_oak_translation(const YamlNode& node) {
  return Vec3{node["x"].number(), node["y"].number(), node["z"].number()} / kOakUnitsInMetre;
}

std::optional<OakLink> read_oak_link(const std::optional<YamlNode>& node) {
  if (!node) return std::nullopt;
  const int to = (*node)["toCameraSocket"].integer(kNoOakSocket, kLastOakSocket);
  if (to == kNoOakSocket || !holds_oak_matrix(node->find("rotationMatrix"))) return std::nullopt;
  const YamlNode rotation = (*node)["rotationMatrix"];
  return OakLink{to,
                 {checked_rotation(rotation, read_matrix(rotation, 3, 3)),
                  read_oak_translation((*node)["translation"])}};
}

std::string oak_camera_name(const OakDump& dump, int socket) {
  if (socket == dump.left) return "left";
  if (socket == dump.right) return "right";
  return socket == 0 ? "rgb" : fmt::format("socket{}", socket);
}

void read_oak_lens(const YamlNode& node, Camera& camera, CalibrationSource& source) {
  camera.size = read_image_size(node, "width", "height");
  const Vec<4> pinhole = read_camera_matrix(node["intrinsicMatrix"]);
  const std::optional<YamlNode> type = node.find("cameraType");
  if (!type || type->number() == 0)
    return read_opencv_lens(camera, pinhole, node["distortionCoeff"], source);
  if (type->number() != 1) {
    type->fail("Boresight cannot hold this kind of lens",
               "Use a calibration with a perspective (0) or fisheye (1) one");
  }
  camera.lens = read_distorted_lens(kEquidistantModel, pinhole, node["distortionCoeff"]);
}

std::map<int, YamlNode> oak_entries(const YamlNode& list, std::vector<int>& listed) {
  std::map<int, YamlNode> entries;
  for (const YamlNode& item : list.items()) {
    const std::vector<YamlNode> pair = item.items();
    if (pair.size() != 2) item.fail("this is not a socket and a camera", "Write [socket, {...}]");
    const int socket = pair[0].integer(kNoOakSocket, kLastOakSocket);
    listed.push_back(socket);
    if (!entries.emplace(socket, pair[1]).second)
      item.fail(fmt::format("socket {} has a camera already", socket), "Remove one");
  }
  return entries;
}

void read_oak_pair(const YamlNode& top, OakDump& dump) {
  const std::optional<YamlNode> stereo = top.find("stereoRectificationData");
  if (!stereo) return;
  const int left = (*stereo)["leftCameraSocket"].integer(kNoOakSocket, kLastOakSocket);
  const int right = (*stereo)["rightCameraSocket"].integer(kNoOakSocket, kLastOakSocket);
  if (left == right || std::min(left, right) == kNoOakSocket) return;
  dump.left = left;
  dump.right = right;
}

double read_drawn_baseline(const YamlNode& top, const YamlNode& left_extrinsics) {
  const std::optional<YamlNode> is_used = top.find("stereoUseSpecTranslation");
  const std::optional<YamlNode> drawn = left_extrinsics.find("specTranslation");
  return drawn && (!is_used || is_used->boolean()) ? read_oak_translation(*drawn).norm() : 0;
}

}  // namespace

void follow_oak_links(const std::map<int, OakLink>& links, std::map<int, Pose>& T_cam_body) {
  // Each pass reaches at least one more camera, or none ever will.
  for (std::size_t pass = 0; pass < links.size(); ++pass) {
    for (const auto& [own, link] : links) {
      if (T_cam_body.contains(own)) {
        T_cam_body.emplace(link.to, link.T_to_own * T_cam_body.at(own));
      } else if (T_cam_body.contains(link.to)) {
        T_cam_body.emplace(own, link.T_to_own.inverse() * T_cam_body.at(link.to));
      }
    }
  }
}

OakDump read_oak_dump(CalibrationSource& source) {
  const YamlNode top = source.json();
  OakDump dump;
  read_oak_pair(top, dump);
  const std::map<int, YamlNode> entries = oak_entries(top["cameraData"], dump.listed);
  std::vector<int> sockets;
  for (const auto& [socket, node] : entries) {
    if (const auto link = read_oak_link(node.find("extrinsics"))) dump.links[socket] = *link;
    if (holds_oak_matrix(node["intrinsicMatrix"])) {
      sockets.push_back(socket);
    } else {
      source.leave_out(fmt::format("a camera with no lens on socket {}", socket), Severity::kInfo);
    }
  }
  if (dump.links.contains(dump.left) && dump.links[dump.left].to == dump.right)
    dump.drawn_baseline = read_drawn_baseline(top, entries.at(dump.left)["extrinsics"]);
  if (sockets.empty())
    top["cameraData"].fail("no camera has a lens", "Dump the factory calibration of the device");
  std::ranges::stable_sort(sockets, {}, [&](int socket) {
    return socket == dump.left ? 0 : socket == dump.right ? 1 : 2;
  });
  std::map<int, Pose> poses{{sockets.front(), {}}};
  follow_oak_links(dump.links, poses);
  dump.imu = read_oak_link(top.find("imuExtrinsics"));
  if (dump.imu && !poses.contains(dump.imu->to)) {
    source.leave_out("an IMU that is placed on none of these cameras", Severity::kWarn);
    dump.imu.reset();
  }
  if (dump.imu) dump.rig.imus.emplace_back();
  const Pose T_first_body = dump.imu ? poses[dump.imu->to].inverse() * dump.imu->T_to_own : Pose();
  for (const int socket : sockets) {
    Camera camera{.name = oak_camera_name(dump, socket)};
    if (!poses.contains(socket)) {
      source.leave_out(fmt::format("a camera, {}, that is not placed relative to {}", camera.name,
                                   dump.rig.cameras.front().name),
                       Severity::kWarn);
      continue;
    }
    camera.T_cam_body = poses[socket] * T_first_body;
    read_oak_lens(entries.at(socket), camera, source);
    dump.rig.cameras.push_back(camera);
    dump.sockets.push_back(socket);
  }
  return dump;
}

}  // namespace boresight::io
