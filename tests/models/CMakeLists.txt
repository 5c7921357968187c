boresight_find_opencv(core calib3d)

boresight_test(models
  SOURCES geometry_test.cpp lens_test.cpp preintegration_test.cpp spline_test.cpp
  LIBRARIES boresight::models opencv_calib3d opencv_core)
