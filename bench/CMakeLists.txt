# Built with the tests, so that they keep compiling; run by hand. docs/figures.md has the results.
foreach(name calibration_coverage large_rig long_walk noise_coverage odometry_consistency refit_coverage
             responsiveness scene_coverage)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE boresight::jobs TBB::tbb)
endforeach()
