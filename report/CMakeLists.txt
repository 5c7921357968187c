boresight_library(report
  PUBLIC boresight::calib boresight::vio
  PRIVATE Boost::headers)
