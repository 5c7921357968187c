boresight_find_opencv(imgcodecs imgproc)

boresight_test(targets
  LIBRARIES boresight::targets opencv_imgcodecs opencv_imgproc)
