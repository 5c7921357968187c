boresight_find_opencv(imgcodecs imgproc)

boresight_test(targets
  SOURCES detector_test.cpp diagnosis_test.cpp photographs_test.cpp print_test.cpp scene.cpp
  LIBRARIES boresight::targets opencv_imgcodecs opencv_imgproc)
