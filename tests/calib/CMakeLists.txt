boresight_test(calib
  LIBRARIES boresight::calib boresight::sim Ceres::ceres TBB::tbb)
