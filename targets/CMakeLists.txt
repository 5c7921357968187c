boresight_find_opencv(core imgproc)
find_library(HARU_LIBRARY hpdf REQUIRED)

boresight_library(targets
  SOURCES aprilgrid_finder.cpp board.cpp checkerboard_finder.cpp detector.cpp diagnosis.cpp
          pattern.cpp print.cpp sheet.cpp survey.cpp tag36h11.cpp tag_reader.cpp
          lattice/corner_fit.cpp lattice/extent.cpp lattice/grey_image.cpp lattice/lattice.cpp
          lattice/quads.cpp lattice/saddles.cpp lattice/search.cpp lattice/warp_fit.cpp
  PUBLIC boresight::models opencv_core
  PRIVATE opencv_imgproc ${HARU_LIBRARY})
