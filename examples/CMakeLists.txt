cmake_minimum_required(VERSION 3.16)
project(ProjectPoint LANGUAGES CXX)

find_package(Boresight 0.1 REQUIRED)

add_executable(project_point project_point.cpp)
target_link_libraries(project_point PRIVATE Boresight::Boresight)
