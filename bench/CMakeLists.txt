# Built with the tests, so that they keep compiling; run by hand. docs/figures.md has the results.
foreach(name calibration_coverage long_walk noise_coverage odometry_consistency refit_coverage scene_coverage
             responsiveness)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE boresight::jobs TBB::tbb)
endforeach()
