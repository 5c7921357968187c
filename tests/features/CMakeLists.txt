boresight_test(features
  LIBRARIES boresight::features boresight::sim opencv_imgproc)
