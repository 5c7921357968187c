boresight_find_opencv(core calib3d)

boresight_test(models
  LIBRARIES boresight::models opencv_calib3d opencv_core)
