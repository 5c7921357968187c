#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "math/lie/pose.h"
#include "models/imu/imu.h"
#include "models/lenses/lens.h"
#include "models/marker.h"
#include "models/observations.h"
#include "models/photometry.h"

namespace boresight::inline models {

struct Camera {
  std::string name;
  std::string topic;
  ImageSize size;
  Lens lens;
  Pose T_cam_body;
  double timeshift = 0;       ///< Seconds: t_imu = t_cam + timeshift.
  std::vector<int> overlaps;  ///< The other cameras that saw the board together with this one.
  Photometry photometry;
  /// Of a rolling shutter: the seconds from one row to the next. A stamp is the middle row's.
  double line_delay = 0;
  /// The time shift's change per second of this camera's clock. `timeshift` is its value at the
  /// stamp `drift_reference`.
  double clock_drift = 0;
  Stamp drift_reference = 0;

  /// From the stamp to the exposure of a pixel's row.
  double row_lag(const Vec2& pixel) const { return line_delay * (pixel.y() - size.centre().y()); }
};

/// Sensors bolted together. The body frame is the first IMU's, or with no IMU the first camera's.
struct Rig {
  std::vector<Camera> cameras;
  std::vector<Imu> imus;
  /// If not, nothing gave the rig a size: its translations are right only relative to each other.
  bool is_metric = true;
  std::vector<Marker> markers{};

  /// Whether it holds a length that is not in metres.
  bool lacks_unit() const { return !is_metric && cameras.size() > 1; }
  /// What a thousandth of a length is called.
  const char* small_unit() const { return is_metric ? "mm" : "milliunits"; }

  bool has_imu() const { return !imus.empty(); }
  /// The place in `markers` of the one whose poses drift, or of the one whose poses do not.
  std::optional<std::size_t> find_marker(bool drifts) const {
    for (std::size_t i = 0; i < markers.size(); ++i) {
      if (markers[i].drifts == drifts) return i;
    }
    return std::nullopt;
  }

  /// Maps points from camera b to camera a.
  Pose T_a_b(std::size_t a, std::size_t b) const {
    return cameras[a].T_cam_body * cameras[b].T_cam_body.inverse();
  }
};

}  // namespace boresight::inline models
