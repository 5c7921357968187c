boresight_test(calib
  LIBRARIES boresight::calib boresight::sim Ceres::ceres opencv_core opencv_imgproc TBB::tbb)
