boresight_test(math LIBRARIES boresight::math Ceres::ceres TBB::tbb)
