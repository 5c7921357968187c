#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/calibrations/checks.h"
#include "io/calibrations/format.h"

namespace boresight::io {

// What ROS's CameraInfo means, in whichever kind of file.

/// R turns the camera's frame into the rectified one. P projects points of the first camera's
/// rectified frame into this camera's rectified image, so it holds a pair's baseline.
struct Rectification {
  Mat3 R = Mat3::Identity();
  Mat<3, 4> P;
};

/// Of a camera on its own: no turn, and its own camera matrix.
Rectification lone_rectification(const Lens& lens);

/// One for each camera. Only a side-by-side first pair keeps its relative pose; other poses get a
/// finding, which calls the files `title`.
std::vector<Rectification> rectifications(const Rig& rig, std::string_view title,
                                          Findings& findings);

/// T_cam_body, with the first camera's rectified frame as the body. Sets the source's shared frame.
Pose pose_from_rectification(const Rectification& rectification, const Lens& lens,
                             const Blamed& place, CalibrationSource& source);

/// Our model for the name in a CameraInfo message, ROS's or librealsense's. Throws Error.
std::string_view camera_info_model(std::string_view name, const Blamed& place);

/// ROS pads radial-tangential coefficients to five.
VecX camera_info_coefficients(const Lens& lens);

/// The YAML form, which ROVIO borrows and adds the double sphere to.
std::string camera_info_yaml(const Camera& camera, const Rectification& rectification);
Camera read_camera_info_lens(const YamlNode& top);

}  // namespace boresight::io
