boresight_find_opencv(calib3d features2d video)

# As one unit it would take 5 GB to compile, and leave the other cores idle.
boresight_library(calib
  APART "terms|trajectory|scene|markers" "characterise|compare|diagnosis|joining|uncertainty"
  PUBLIC boresight::targets boresight::features
  PRIVATE Ceres::ceres Boost::headers
                          opencv_calib3d opencv_features2d opencv_imgproc opencv_video)
