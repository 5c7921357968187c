boresight_library(sim
  SOURCES board_recording.cpp board_scene.cpp corners.cpp example_rigs.cpp hand_held.cpp
          feature_tracks.cpp imu_samples.cpp motion.cpp renderer.cpp room_scene.cpp
          spline_motion.cpp walk_recording.cpp
  PUBLIC boresight::targets)
