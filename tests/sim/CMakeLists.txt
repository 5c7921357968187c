boresight_test(sim SOURCES board_recording_test.cpp LIBRARIES boresight::sim)
