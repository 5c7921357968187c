# Adds every .cpp file below the current folder to a target, so that a new file needs no line here.
# A unity build compiles them together, since most of the compiler's time goes into Eigen's
# templates, which are then made once. Each pattern in APART names the files of a further unit. The
# linter takes all in one.
function(boresight_add_sources target)
  cmake_parse_arguments(ARG "" "" "EXCEPT;APART" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  foreach(pattern IN LISTS ARG_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "^${pattern}")
  endforeach()
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    set(unit "")
    foreach(pattern IN LISTS ARG_APART)
      if(NOT BORESIGHT_WHOLE_FOLDERS AND source MATCHES "^(${pattern})/")
        string(REGEX MATCH "[a-z_]+" unit "${pattern}")
      endif()
    endforeach()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${target}_${unit})
  endforeach()
endfunction()

# One static library for each folder, so that the linker enforces the layering.
function(boresight_library name)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE;EXCEPT;APART" ${ARGN})
  add_library(boresight_${name} STATIC)
  add_library(boresight::${name} ALIAS boresight_${name})
  boresight_add_sources(boresight_${name} EXCEPT ${ARG_EXCEPT} APART ${ARG_APART})
  target_include_directories(boresight_${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(boresight_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# For code that spends its time in others' loops, or runs once: it compiles in half the time. It is
# still inlined, since the linker may take its copy of a template for the hot code too.
function(boresight_optimise_lightly target)
  boresight_skip_passes(skipped
    dse guess-branch-probability ipa-pure-const ipa-reference move-loop-invariants tree-bit-ccp
    tree-ch tree-dominator-opts tree-dse tree-fre tree-loop-optimize tree-pta tree-reassoc
    tree-sink tree-slsr)
  target_compile_options(${target} PRIVATE
    -O1 $<$<CXX_COMPILER_ID:GNU>:-fno-inline-functions-called-once> ${skipped})
endfunction()

# One GoogleTest program, of the named SOURCES or else of all in the folder.
function(boresight_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;EXCEPT;LIBRARIES" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  if(NOT ARG_SOURCES)
    boresight_add_sources(${name}_test EXCEPT ${ARG_EXCEPT})
  endif()
  boresight_optimise_lightly(${name}_test)
  target_link_libraries(${name}_test PRIVATE ${ARG_LIBRARIES} boresight_test_support)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endfunction()
