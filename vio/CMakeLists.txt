boresight_find_opencv(core imgproc video)
find_package(TBB REQUIRED GLOBAL)

boresight_library(vio
  PUBLIC boresight::models opencv_core
  PRIVATE opencv_imgproc opencv_video TBB::tbb)
