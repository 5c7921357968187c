boresight_find_opencv(aruco imgcodecs imgproc)

boresight_test(targets
  LIBRARIES boresight::targets opencv_aruco opencv_imgcodecs opencv_imgproc)
