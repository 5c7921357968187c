boresight_library(jobs
  PUBLIC boresight::calib
         boresight::io
         boresight::report
         boresight::sim
         nlohmann_json::nlohmann_json
  PRIVATE opencv_imgproc TBB::tbb)
boresight_optimise_lightly(boresight_jobs)
