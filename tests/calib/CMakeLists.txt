boresight_test(calib
  SOURCES cameras_test.cpp diagnosis_test.cpp inertial_test.cpp simulated.cpp solver_test.cpp
  LIBRARIES boresight::calib boresight::sim Ceres::ceres TBB::tbb)
