# The package, as build/python/boresight.
set(package ${PROJECT_BINARY_DIR}/python/boresight)
Python_add_library(boresight_python MODULE WITH_SOABI)
boresight_add_sources(boresight_python)
target_link_libraries(boresight_python PRIVATE boresight::cli pybind11::headers)
boresight_optimise_lightly(boresight_python)
set_target_properties(boresight_python PROPERTIES
                      OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS boresight/*.py boresight/*.pyi boresight/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file IN LISTS files)
  configure_file(${file} ${package} COPYONLY)
endforeach()

set(BORESIGHT_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the package is installed")
install(TARGETS boresight_python DESTINATION ${BORESIGHT_PYTHON_DIR}/boresight COMPONENT python)
install(FILES ${files} DESTINATION ${BORESIGHT_PYTHON_DIR}/boresight COMPONENT python)
