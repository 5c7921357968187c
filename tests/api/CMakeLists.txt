boresight_test(api LIBRARIES boresight_api)
