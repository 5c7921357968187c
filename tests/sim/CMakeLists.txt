boresight_test(sim SOURCES board_recording_test.cpp renderer_test.cpp LIBRARIES boresight::sim)
