boresight_library(targets SOURCES board.cpp tag36h11.cpp PUBLIC boresight::models)
