find_package(Boost 1.74 REQUIRED GLOBAL)
find_package(PkgConfig REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET libdeflate libturbojpeg spng libtiff-4>=4.5)
boresight_find_opencv(core imgproc)

boresight_library(io
  PUBLIC boresight::targets opencv_core
  PRIVATE Boost::headers opencv_imgproc PkgConfig::CODECS yaml-cpp)
