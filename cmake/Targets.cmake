# One static library for each folder, so that the linker enforces the layering.
function(boresight_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(boresight_${name} STATIC ${ARG_SOURCES})
  add_library(boresight::${name} ALIAS boresight_${name})
  target_include_directories(boresight_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(boresight_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# One GoogleTest program for each folder.
function(boresight_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  # Test code itself is not hot, and compiles in half the time this way.
  target_compile_options(${name}_test PRIVATE -O1)
  target_link_libraries(${name}_test PRIVATE ${ARG_LIBRARIES} boresight_test_support)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()
