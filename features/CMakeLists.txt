boresight_find_opencv(core imgproc features2d calib3d)

boresight_library(features
  PUBLIC boresight::models opencv_core
  PRIVATE opencv_imgproc opencv_features2d opencv_calib3d)
