// Boresight's library: load a calibration, project, unproject. It needs C++17.
//
// Lengths are metres and times are seconds. A camera's frame has x right, y down and z ahead, and
// the top-left pixel's centre is (0, 0). Objects never change, are cheap to copy, and may be used
// from several threads at once.

#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#define BORESIGHT_API __attribute__((visibility("default")))

namespace boresight {
inline namespace v1 {

using Point3 = std::array<double, 3>;
using Pixel = std::array<double, 2>;

/// `T_a_b` maps points from frame b to frame a: p_a = rotation p_b + translation.
struct RigidTransform {
  std::array<std::array<double, 3>, 3> rotation{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  ///< By rows.
  Point3 translation{};

  BORESIGHT_API Point3 operator*(const Point3& point) const;
  BORESIGHT_API RigidTransform inverse() const;
};

/// what() names the file, the place in it, the cause and the remedy.
class BORESIGHT_API LoadError : public std::runtime_error {
 public:
  explicit LoadError(const std::string& message);
  ~LoadError() override;
};

/// One camera of a rig. It stays valid when the rig is gone.
class CalibratedCamera {
 public:
  // Declared so that moving copies, and leaves no empty object behind.
  CalibratedCamera(const CalibratedCamera&) = default;
  CalibratedCamera& operator=(const CalibratedCamera&) = default;

  BORESIGHT_API std::string name() const;
  BORESIGHT_API std::string topic() const;
  BORESIGHT_API int width() const;
  BORESIGHT_API int height() const;

  /// As `boresight calibrate --models` names it: "pinhole-radtan". Later versions add models.
  BORESIGHT_API std::string lens_model() const;
  /// fx, fy, cx, cy, and then the model's own.
  BORESIGHT_API std::vector<double> lens_parameters() const;

  /// The pixel of a point in this camera's frame, which may lie outside the image. Nothing where
  /// the lens model does not hold, as behind a pinhole.
  BORESIGHT_API std::optional<Pixel> project(const Point3& point) const;
  /// The unit ray of a pixel. Nothing if no point projects there.
  BORESIGHT_API std::optional<Point3> unproject(const Pixel& pixel) const;

  /// Nothing if the calibration has no IMU.
  BORESIGHT_API std::optional<RigidTransform> T_cam_imu() const;
  /// t_imu = t_cam + timeshift. Nothing if the calibration has no IMU, and 0 if its file has an
  /// IMU but no time shift.
  BORESIGHT_API std::optional<double> timeshift() const;
  /// Of a rolling shutter, the time from one row to the next; else 0. A stamp is the middle row's.
  BORESIGHT_API double line_delay() const;

 private:
  friend class CalibratedRig;
  struct Data;

  explicit CalibratedCamera(std::shared_ptr<const Data> data);

  std::shared_ptr<const Data> data_;
};

/// Cameras that are bolted together.
class CalibratedRig {
 public:
  /// Reads a file or folder in any format that `boresight convert` reads, other than a bag.
  /// Throws LoadError.
  BORESIGHT_API static CalibratedRig load(const std::string& path);

  CalibratedRig(const CalibratedRig&) = default;
  CalibratedRig& operator=(const CalibratedRig&) = default;

  /// Sentences to show the user: what in the file was left out, or had to be assumed.
  BORESIGHT_API std::vector<std::string> warnings() const;

  /// At least 1.
  BORESIGHT_API std::size_t camera_count() const;
  /// In the file's order. Throws std::out_of_range.
  BORESIGHT_API CalibratedCamera camera(std::size_t index) const;
  /// Maps points from camera b to camera a. Throws std::out_of_range.
  BORESIGHT_API RigidTransform T_a_b(std::size_t a, std::size_t b) const;

 private:
  struct Data;

  explicit CalibratedRig(std::shared_ptr<const Data> data);

  std::shared_ptr<const Data> data_;
};

}  // namespace v1
}  // namespace boresight

#undef BORESIGHT_API
