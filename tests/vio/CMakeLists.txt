boresight_test(vio
  SOURCES metrics_test.cpp tracker_test.cpp validation_test.cpp
  LIBRARIES boresight::vio boresight::sim)
