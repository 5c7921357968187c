find_package(PkgConfig REQUIRED)
find_package(yaml-cpp REQUIRED)
pkg_check_modules(CODECS REQUIRED IMPORTED_TARGET libdeflate libturbojpeg spng libtiff-4>=4.5)
boresight_find_opencv(core imgproc)

boresight_library(io
  SOURCES files.cpp output_folder.cpp target_file.cpp trajectory_file.cpp
          calibrations/boresight.cpp calibrations/calibration_file.cpp calibrations/checks.cpp
          calibrations/kalibr.cpp calibrations/kalibr_imu.cpp
          images/bmp.cpp images/image_file.cpp images/jpeg.cpp images/png.cpp images/pnm.cpp
          images/png_grey.cpp images/tiff.cpp
          recordings/corner_tables.cpp recordings/euroc_folder.cpp recordings/euroc_writer.cpp
          recordings/image_cursor.cpp recordings/image_folder.cpp recordings/imu_table.cpp
          recordings/pairing.cpp recordings/recording.cpp recordings/stamp_order.cpp
          recordings/track_table.cpp
          text/strings.cpp text/table.cpp text/text_file.cpp text/yaml.cpp text/yaml_values.cpp
  PUBLIC boresight::targets opencv_core
  PRIVATE opencv_imgproc PkgConfig::CODECS yaml-cpp)
