boresight_test(report
               LIBRARIES boresight::report boresight::sim)
