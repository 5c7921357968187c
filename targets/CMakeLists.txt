boresight_library(targets SOURCES board.cpp PUBLIC boresight::models)
