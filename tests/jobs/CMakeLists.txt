boresight_test(jobs LIBRARIES boresight::jobs boresight::sim)
