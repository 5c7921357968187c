find_package(GTest REQUIRED)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter)
include(GoogleTest)

add_library(boresight_test_support STATIC support/files.cpp)
target_link_libraries(boresight_test_support PUBLIC boresight::models GTest::gtest_main GTest::gmock)
set_source_files_properties(support/files.cpp PROPERTIES
                            COMPILE_DEFINITIONS BORESIGHT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

foreach(folder IN LISTS BORESIGHT_FOLDERS)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
add_subdirectory(structure)
if(BORESIGHT_PYTHON)
  add_subdirectory(python)
endif()
