boresight_test(jobs LIBRARIES boresight::jobs)
