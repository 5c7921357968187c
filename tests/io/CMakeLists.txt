boresight_test(io EXCEPT image_file_test
  LIBRARIES boresight::io nlohmann_json::nlohmann_json PkgConfig::PACKING)

# OpenCV's codecs are the truth here. They are slow to load, so these tests stand apart.
boresight_find_opencv(imgcodecs imgproc)
boresight_test(images
  SOURCES image_file_test.cpp
  LIBRARIES boresight::io opencv_imgcodecs opencv_imgproc)
