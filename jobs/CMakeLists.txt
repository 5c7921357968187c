find_package(nlohmann_json 3 REQUIRED GLOBAL)
find_package(TBB REQUIRED GLOBAL)

boresight_library(jobs
  SOURCES board_checks.cpp
          corners.cpp
          detect.cpp
          summary.cpp
          target.cpp
          threads.cpp
  PUBLIC boresight::io
         boresight::report
         boresight::sim
         nlohmann_json::nlohmann_json
  PRIVATE TBB::tbb)
