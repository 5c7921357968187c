boresight_library(report
  PUBLIC boresight::calib boresight::vio
  PRIVATE Boost::headers)
boresight_optimise_lightly(boresight_report)
