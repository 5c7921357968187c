boresight_test(jobs SOURCES target_test.cpp LIBRARIES boresight::jobs)
