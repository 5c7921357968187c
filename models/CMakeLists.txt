find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)

boresight_library(models
  SOURCES calibration.cpp calibration_change.cpp comparison.cpp dense.cpp imu.cpp lens.cpp
          lens_maps.cpp pose.cpp
          preintegration.cpp so3.cpp spline.cpp
  PUBLIC boresight::core Eigen3::Eigen)
