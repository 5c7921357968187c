if(NOT BORESIGHT_FUZZ)
  # Compiled with the tests, so that it keeps compiling and is linted.
  add_library(fuzz_readers OBJECT readers.cpp)
  target_link_libraries(fuzz_readers PRIVATE boresight::io)
  return()
endif()

# The readers alone: the folders that io/ builds on would take minutes under the sanitizers.
add_executable(fuzz_readers readers.cpp)
foreach(pattern bags/* base/* images/* recordings/* recordings/*/* telemetry/* text/* video/*
                trajectory_file)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/io/${pattern}.cpp)
  target_sources(fuzz_readers PRIVATE ${sources})
endforeach()
set_target_properties(fuzz_readers PROPERTIES UNITY_BUILD_BATCH_SIZE 24)
get_target_property(libraries boresight_io LINK_LIBRARIES)
list(REMOVE_ITEM libraries boresight::targets)
target_link_libraries(fuzz_readers PRIVATE boresight::models ${libraries})
target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
