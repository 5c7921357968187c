find_package(Ceres 2.1 REQUIRED GLOBAL)
find_package(Boost 1.74 REQUIRED GLOBAL)
find_package(TBB REQUIRED GLOBAL)

boresight_library(calib
  PUBLIC boresight::targets
  PRIVATE Ceres::ceres opencv_imgproc Boost::headers TBB::tbb)
