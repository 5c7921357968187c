find_package(Ceres 2.1 REQUIRED GLOBAL)
find_package(Boost 1.74 REQUIRED GLOBAL)
find_package(TBB REQUIRED GLOBAL)

boresight_library(calib
  SOURCES calibrate.cpp check.cpp halves.cpp diagnosis/cameras.cpp diagnosis/inertial.cpp
          cameras/board_pose.cpp cameras/board_shape.cpp cameras/bundle_adjustment.cpp
          cameras/camera_state.cpp cameras/shared_blocks.cpp
          cameras/lens_fit.cpp cameras/lens_start.cpp cameras/lenses.cpp cameras/model_choice.cpp
          cameras/reprojection.cpp cameras/rig_links.cpp cameras/rig_solver.cpp
          cameras/view_selection.cpp
          inertial/force_alignment.cpp inertial/imu_signal.cpp inertial/knot_spacing.cpp
          inertial/problem.cpp inertial/rate_alignment.cpp inertial/residuals.cpp
          inertial/solver.cpp inertial/start.cpp inertial/trajectory.cpp
          solver/covariance_map.cpp solver/least_squares.cpp solver/normal_equations.cpp
          solver/skyline.cpp
  PUBLIC boresight::targets
  PRIVATE Ceres::ceres opencv_imgproc Boost::headers TBB::tbb)
