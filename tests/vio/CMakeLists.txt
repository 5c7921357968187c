boresight_test(vio
  LIBRARIES boresight::vio boresight::sim opencv_imgproc)
