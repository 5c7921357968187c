find_package(CLI11 2 REQUIRED)

add_executable(boresight
  calibration_text.cpp console.cpp main.cpp odometry_text.cpp options.cpp parser.cpp
  registry.cpp signals.cpp
  commands/calibrate.cpp commands/check.cpp commands/compare.cpp commands/demo.cpp
  commands/detect.cpp
  commands/evaluate.cpp commands/simulate.cpp commands/target.cpp commands/vio.cpp)
target_link_libraries(boresight PRIVATE boresight::jobs CLI11::CLI11)
# It runs once, and compiles in half the time this way.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)
