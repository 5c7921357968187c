// Shows where each camera sees a point, given in the IMU's frame or, with no IMU, in the first
// camera's.

#include <boresight/calibration.h>

#include <cstdio>
#include <exception>
#include <string>

int main(int argc, char** argv) try {
  if (argc != 5) {
    std::fputs("Usage: project_point CALIBRATION X Y Z\n", stderr);
    return 2;
  }
  const auto rig = boresight::CalibratedRig::load(argv[1]);
  for (const std::string& warning : rig.warnings()) std::fprintf(stderr, "%s\n", warning.c_str());
  const boresight::Point3 point{std::stod(argv[2]), std::stod(argv[3]), std::stod(argv[4])};

  for (std::size_t i = 0; i < rig.camera_count(); ++i) {
    const boresight::CalibratedCamera camera = rig.camera(i);
    const boresight::RigidTransform T_cam_body = camera.T_cam_imu().value_or(rig.T_a_b(i, 0));
    std::printf("%s", camera.name().c_str());
    if (const auto pixel = camera.project(T_cam_body * point)) {
      std::printf(" pixel %.4f %.4f", (*pixel)[0], (*pixel)[1]);
      if (const auto ray = camera.unproject(*pixel)) {
        std::printf(" ray %.6f %.6f %.6f", (*ray)[0], (*ray)[1], (*ray)[2]);
      }
    } else {
      std::printf(" cannot see it");
    }
    if (const auto shift = camera.timeshift()) std::printf(" timeshift %.6f", *shift);
    std::printf("\n");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
