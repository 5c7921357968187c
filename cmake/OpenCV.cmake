# OpenCV's own CMake package comes only with all of its modules, Qt and VTK among their
# dependencies. This finds the named ones alone, as the targets opencv_core, opencv_imgproc, ...
# The names are those of OpenCV 4.6. Each stands for the libraries that hold its functions today.

find_path(OPENCV_INCLUDE_DIR opencv2/core.hpp PATH_SUFFIXES opencv5 opencv4 REQUIRED)

function(boresight_find_opencv)
  if(EXISTS ${OPENCV_INCLUDE_DIR}/opencv2/objdetect/aruco_dictionary.hpp)
    set(aruco_libraries objdetect)
    set(aruco_definitions BORESIGHT_ARUCO_IN_OBJDETECT)
  endif()
  # Its header makes objects of flann's, whose destructor some compilers then refer to.
  set(features2d_libraries features2d flann)
  if(EXISTS ${OPENCV_INCLUDE_DIR}/opencv2/geometry.hpp)
    set(calib3d_libraries geometry stereo)
    set(features2d_libraries features flann)
    set(imgproc_libraries imgproc geometry)
  endif()

  foreach(module IN LISTS ARGN)
    if(TARGET opencv_${module})
      continue()
    endif()
    if(NOT DEFINED ${module}_libraries)
      set(${module}_libraries ${module})
    endif()
    add_library(opencv_${module} INTERFACE IMPORTED GLOBAL)
    target_include_directories(opencv_${module} INTERFACE ${OPENCV_INCLUDE_DIR})
    target_compile_definitions(opencv_${module} INTERFACE ${${module}_definitions})
    foreach(library IN LISTS ${module}_libraries)
      find_library(OPENCV_${library}_LIBRARY opencv_${library} REQUIRED)
      target_link_libraries(opencv_${module} INTERFACE ${OPENCV_${library}_LIBRARY})
    endforeach()
  endforeach()
endfunction()
