boresight_find_opencv(aruco core imgproc)
find_library(HARU_LIBRARY hpdf REQUIRED)

boresight_library(targets
  PUBLIC boresight::models opencv_core
  PRIVATE opencv_aruco opencv_imgproc ${HARU_LIBRARY})
