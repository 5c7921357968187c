find_package(PkgConfig REQUIRED)
find_package(yaml-cpp REQUIRED GLOBAL)
if(NOT TARGET yaml-cpp::yaml-cpp)
  add_library(yaml-cpp::yaml-cpp ALIAS yaml-cpp)
endif()
pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET GLOBAL
                  libdeflate libturbojpeg libpng libtiff-4>=4.5)
pkg_check_modules(PACKING REQUIRED IMPORTED_TARGET GLOBAL zlib libzstd liblz4 sqlite3)
find_package(BZip2 REQUIRED GLOBAL)
find_package(nlohmann_json 3 REQUIRED GLOBAL)
pkg_check_modules(LIBAV REQUIRED libavformat libavcodec libswscale)
boresight_find_opencv(core imgproc)

# What libboresight needs is apart, since it must not need OpenCV.
boresight_library(io
  APART "calibrations|base|text"
  PUBLIC boresight::targets opencv_core
  PRIVATE Boost::headers BZip2::BZip2 opencv_imgproc PkgConfig::CODECS PkgConfig::PACKING
          TBB::tbb yaml-cpp::yaml-cpp nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
boresight_optimise_lightly(boresight_io)
# FFmpeg is loaded when a video is opened.
target_include_directories(boresight_io SYSTEM PRIVATE ${LIBAV_INCLUDE_DIRS})
# Compiled with the recordings, so that libboresight, which reads no bags, does not link what they
# need.
set_source_files_properties(calibrations/loading_any.cpp calibrations/formats/bag.cpp
                            PROPERTIES UNITY_GROUP boresight_io_)
