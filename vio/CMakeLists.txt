boresight_find_opencv(core imgproc video)
find_package(TBB REQUIRED GLOBAL)

boresight_library(vio
  SOURCES epipolar.cpp evidence.cpp metrics.cpp odometry.cpp schedule.cpp validation.cpp verdict.cpp
          frontend/patch.cpp frontend/prepared_image.cpp frontend/tracker.cpp
          msckf/filter.cpp msckf/sightings.cpp msckf/state.cpp msckf/visual_update.cpp
          start/in_motion.cpp start/start.cpp
  PUBLIC boresight::models opencv_core
  PRIVATE opencv_imgproc opencv_video TBB::tbb)
