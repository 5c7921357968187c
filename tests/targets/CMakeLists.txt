boresight_test(targets SOURCES print_test.cpp LIBRARIES boresight::targets)
