find_package(nlohmann_json 3 REQUIRED GLOBAL)
find_package(TBB REQUIRED GLOBAL)

boresight_library(jobs
  SOURCES board_checks.cpp
          board_input.cpp
          calibrate.cpp
          calibration_summary.cpp
          check.cpp
          compare.cpp
          corners.cpp
          demo.cpp
          detect.cpp
          evaluate.cpp
          odometry_summary.cpp
          pictures.cpp
          refit.cpp
          rendering.cpp
          rig_match.cpp
          simulate.cpp
          summary.cpp
          target.cpp
          threads.cpp
          tracking.cpp
          vio.cpp
  PUBLIC boresight::calib
         boresight::io
         boresight::report
         boresight::sim
         nlohmann_json::nlohmann_json
  PRIVATE opencv_imgproc TBB::tbb)
