boresight_library(report
  SOURCES axis.cpp calibration_report.cpp camera_panels.cpp imu_panels.cpp markup.cpp numbers.cpp
          page.cpp parameter_panels.cpp plot.cpp plot_layers.cpp
  PUBLIC boresight::models)
