# OpenCV's own CMake package comes only with all of its modules, Qt and VTK among their
# dependencies. This finds the named ones alone, as the targets opencv_core, opencv_imgproc, ...
function(boresight_find_opencv)
  find_path(OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
  foreach(module IN LISTS ARGN)
    if(NOT TARGET opencv_${module})
      find_library(OPENCV_${module}_LIBRARY opencv_${module} REQUIRED)
      add_library(opencv_${module} UNKNOWN IMPORTED GLOBAL)
      set_target_properties(opencv_${module} PROPERTIES
                            IMPORTED_LOCATION ${OPENCV_${module}_LIBRARY}
                            INTERFACE_INCLUDE_DIRECTORIES ${OPENCV_INCLUDE_DIR})
    endif()
  endforeach()
endfunction()
