# Says how to get the libraries, before a folder's find_package() fails less helpfully.
find_path(CERES_INCLUDE_DIR ceres/manifold.h)
if(NOT CERES_INCLUDE_DIR AND NOT Ceres_DIR AND NOT Ceres_ROOT)
  message(FATAL_ERROR
    "Ceres 2.1 or later was not found, and other libraries may be missing too. In a checkout, "
    "'scripts/run python' gets them all, with no root if need be; see docs/installing.md.")
endif()

if(BORESIGHT_PYTHON)
  find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    find_package(pybind11 2.10 QUIET CONFIG)
  endif()
  if(NOT pybind11_FOUND)
    # A wheel is of no use without it, but the programs are.
    set(level STATUS)
    if(SKBUILD)
      set(level FATAL_ERROR)
    endif()
    message(${level} "The Python package needs Python 3.10 with its headers, and pybind11 2.10.")
    set(BORESIGHT_PYTHON OFF)
  endif()
endif()
