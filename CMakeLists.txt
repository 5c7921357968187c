cmake_minimum_required(VERSION 3.25)
project(Boresight VERSION 0.1.0 DESCRIPTION "Camera-IMU calibration" LANGUAGES C CXX)

option(BORESIGHT_TESTS "Build the tests" ON)
find_package(Qt5 5.15 QUIET COMPONENTS Widgets)
option(BORESIGHT_GUI "Build the wizard, which needs Qt 5" ${Qt5_FOUND})
option(BORESIGHT_PYTHON "Build the Python package, which needs pybind11" ON)
option(BORESIGHT_FUZZ "Build the fuzzer, which needs Clang" OFF)
option(BORESIGHT_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
include(cmake/OpenCV.cmake)
include(cmake/Targets.cmake)

# A folder may use only those before it.
set(BORESIGHT_FOLDERS core math models targets features calib vio sim io report jobs cli api)
if(BORESIGHT_GUI)
  list(APPEND BORESIGHT_FOLDERS gui)
endif()
foreach(folder IN LISTS BORESIGHT_FOLDERS)
  add_subdirectory(${folder})
endforeach()

# What scripts/run builds.
add_custom_target(products)
add_dependencies(products boresight)
if(BORESIGHT_PYTHON)
  add_dependencies(products boresight_python)
endif()

include(cmake/Packaging.cmake)

if(BORESIGHT_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
if(BORESIGHT_TESTS OR BORESIGHT_FUZZ)
  # Not built in build/fuzz, which the preset of that name takes.
  add_subdirectory(fuzz fuzz_targets)
endif()
