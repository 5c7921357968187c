add_library(boresight_api SHARED)
boresight_add_sources(boresight_api EXCEPT python/)
target_sources(boresight_api PUBLIC
  FILE_SET HEADERS BASE_DIRS include FILES include/boresight/calibration.h)
target_compile_features(boresight_api INTERFACE cxx_std_17)
target_link_libraries(boresight_api PRIVATE boresight::io)
# mold takes in parts of io/ that are never called, and the image libraries with them.
target_link_options(boresight_api PRIVATE -fuse-ld=bfd
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--gc-sections)
# The soname changes only if something in the header is removed or altered.
set_target_properties(boresight_api PROPERTIES
  OUTPUT_NAME boresight
  EXPORT_NAME Boresight
  SOVERSION 1
  VERSION 1.${PROJECT_VERSION}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

if(BORESIGHT_PYTHON)
  add_subdirectory(python)
endif()
