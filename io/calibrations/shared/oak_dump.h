#pragma once

#include <map>
#include <optional>
#include <vector>

#include "io/calibrations/format.h"

namespace boresight::io {

// What an OAK's EEPROM holds, as depthai dumps it in JSON. Its cameras are numbered by socket, and
// each is placed relative to another, in centimetres.

inline constexpr int kNoOakSocket = -1;
inline constexpr double kOakUnitsInMetre = 100;

/// An entry's extrinsics: from its own sensor to the camera on socket `to`.
struct OakLink {
  int to = kNoOakSocket;
  Pose T_to_own;
};

struct OakDump {
  Rig rig;                       ///< The left camera, the right one, and then the others by socket.
  std::vector<int> sockets;      ///< Of those cameras.
  std::vector<int> listed;       ///< The sockets of cameraData, in the file's order.
  std::map<int, OakLink> links;  ///< By socket, for the cameras that have one.
  std::optional<OakLink> imu;
  int left = 1;  ///< The stereo pair's sockets.
  int right = 2;
  double drawn_baseline = 0;  ///< In metres, if the device takes it in place of the calibrated one.
};

/// Throws Error.
OakDump read_oak_dump(CalibrationSource& source);

/// Adds to `T_cam_body`, which is by socket, every camera that links lead to from those in it.
void follow_oak_links(const std::map<int, OakLink>& links, std::map<int, Pose>& T_cam_body);

}  // namespace boresight::io
