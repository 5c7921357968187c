boresight_test(report SOURCES calibration_report_test.cpp plot_test.cpp
               LIBRARIES boresight::report boresight::sim)
