boresight_test(sim LIBRARIES boresight::sim)
