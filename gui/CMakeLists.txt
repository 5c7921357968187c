find_package(Qt5 5.15 REQUIRED COMPONENTS Widgets GLOBAL)
boresight_find_opencv(videoio)

boresight_library(gui
                  PUBLIC boresight::cli Qt5::Widgets
                  PRIVATE opencv_imgproc opencv_videoio
                  EXCEPT main.cpp)
target_compile_definitions(boresight_gui PUBLIC QT_NO_KEYWORDS)
# Nothing here is hot, and it compiles in half the time this way.
target_compile_options(boresight_gui PRIVATE -O1)

add_executable(boresight-gui main.cpp)
target_link_libraries(boresight-gui PRIVATE boresight::gui)
