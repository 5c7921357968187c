boresight_library(sim
  SOURCES board_recording.cpp board_scene.cpp corners.cpp example_rigs.cpp hand_held.cpp
          imu_samples.cpp motion.cpp renderer.cpp
  PUBLIC boresight::targets)
