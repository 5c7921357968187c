find_package(CLI11 2 REQUIRED)

add_executable(boresight)
boresight_add_sources(boresight)
target_link_libraries(boresight PRIVATE boresight::jobs CLI11::CLI11)
# It runs once, and compiles in half the time this way.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)
