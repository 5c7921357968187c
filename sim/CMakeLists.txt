boresight_library(sim
  SOURCES board_recording.cpp corners.cpp example_rigs.cpp hand_held.cpp imu_samples.cpp motion.cpp
  PUBLIC boresight::targets)
