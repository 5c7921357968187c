#pragma once

#include <string>
#include <vector>

#include "core/stamp.h"
#include "math/algebra.h"

namespace boresight::io {

/// The topic that an IMU from a GoPro's own file gets. Its axes are the camera's X, Y, Z.
inline constexpr const char* kGoProImuTopic = "/gopro/imu";

/// One sample of a gyroscope or of an accelerometer.
struct Reading {
  Stamp stamp = 0;
  Vec3 value = Vec3::Zero();
};

/// Which moment of its exposure a frame's stamp is.
enum class ExposureMark {
  kStart,
  kEnd,
  /// The stamps keep a steady pace while exposures change, as their ends do. But the maker calls
  /// them starts, so they are taken as the starts of exposures of the mean length.
  kSteadyStart,
};

struct Exposure {
  Stamp stamp = 0;  ///< Its frame's.
  double seconds = 0;
};

/// What a device says of how it took its frames. Whatever it does not say is empty or zero.
struct CaptureNotes {
  std::vector<Exposure> exposures;  ///< In order. Frames take the nearest.
  ExposureMark mark = ExposureMark::kStart;
  double readout = 0;  ///< Seconds from the top row to the bottom one; negative if read upwards.
  bool reads_sideways = false;  ///< The shutter runs along the stored rows.
  std::string stabilisation;    ///< Its name, if it was on.
  std::string stretched_mode;   ///< The name of a lens mode that stretches the image unevenly.
};

/// What a device recorded beside its video, on the clock of its IMU and in SI units.
struct Telemetry {
  std::string source;  ///< For messages: "GPMF track".
  std::vector<Reading> gyro;
  std::vector<Reading> accel;
  /// The stamps of the first frame and of any later ones. If there are none, the video's own times
  /// are on this clock.
  std::vector<Stamp> frame_marks;
  /// The frames and the samples are known to share a clock only to some milliseconds.
  bool is_loosely_timed = false;
  std::string topic;  ///< Of its IMU; may be empty.
  CaptureNotes notes;
  std::string damage;                   ///< What ended the reading early, as a clause.
  std::vector<std::string> other_imus;  ///< The names of further devices that have one.
};

/// Whether a sensor can have measured it. Numbers that pass cannot overflow later.
inline bool is_measurement(const Vec3& value) {
  constexpr double kLargest = 1e12;
  return value.norm() < kLargest;
}

}  // namespace boresight::io
