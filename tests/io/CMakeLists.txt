boresight_test(io
  SOURCES calibration_file_test.cpp output_folder_test.cpp recording_test.cpp text_test.cpp
  LIBRARIES boresight::io)

# OpenCV's codecs are the truth here. They are slow to load, so these tests stand apart.
boresight_find_opencv(imgcodecs imgproc)
boresight_test(images
  SOURCES image_file_test.cpp
  LIBRARIES boresight::io opencv_imgcodecs opencv_imgproc)
