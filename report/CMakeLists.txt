boresight_library(report
  SOURCES axis.cpp calibration_report.cpp camera_panels.cpp change_panels.cpp context.cpp
          imu_panels.cpp markup.cpp numbers.cpp odometry_report.cpp trajectory_report.cpp
          comparison_report.cpp lens_panels.cpp rig_panels.cpp
          page.cpp parameter_panels.cpp plot.cpp plot_layers.cpp
  PUBLIC boresight::calib boresight::vio
  PRIVATE Boost::headers)
