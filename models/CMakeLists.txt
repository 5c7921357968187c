find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)

boresight_library(models
  PUBLIC boresight::core Eigen3::Eigen)
