boresight_find_opencv(calib3d features2d video)

boresight_library(calib
  PUBLIC boresight::targets boresight::features
  PRIVATE Ceres::ceres Boost::headers TBB::tbb
                          opencv_calib3d opencv_features2d opencv_imgproc opencv_video)
