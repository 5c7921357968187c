find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)

boresight_library(models
  SOURCES calibration.cpp dense.cpp imu.cpp lens.cpp pose.cpp so3.cpp spline.cpp
  PUBLIC boresight::core Eigen3::Eigen)
