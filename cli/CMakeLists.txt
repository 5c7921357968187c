find_package(CLI11 2 REQUIRED)

# Python and the wizard take the commands' options from here.
boresight_library(cli PUBLIC boresight::jobs PRIVATE CLI11::CLI11 EXCEPT main.cpp)
boresight_optimise_lightly(boresight_cli)
add_executable(boresight main.cpp)
target_link_libraries(boresight PRIVATE boresight::cli)
# It runs once, and compiles in half the time this way.
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0)

# The program writes its own manual page and completions, so they cannot go stale.
set(manual ${PROJECT_BINARY_DIR}/manual)
add_custom_command(TARGET boresight POST_BUILD VERBATIM
  COMMAND ${CMAKE_COMMAND} -E make_directory ${manual}/man ${manual}/bash ${manual}/zsh
  COMMAND boresight --generate man > ${manual}/man/boresight.1
  COMMAND gzip --force --best --no-name ${manual}/man/boresight.1
  COMMAND boresight --generate bash > ${manual}/bash/boresight
  COMMAND boresight --generate zsh > ${manual}/zsh/_boresight)

# Kalibr's programs are links to ours, which looks at the name that it was started under.
set(link ${CMAKE_COMMAND} -E create_symlink)
foreach(name kalibr_calibrate_cameras kalibr_calibrate_rs_cameras kalibr_calibrate_imu_camera
             kalibr_create_target_pdf kalibr_bagcreater kalibr_bagextractor)
  add_custom_command(TARGET boresight POST_BUILD VERBATIM
    COMMAND ${link} boresight ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name}
    COMMAND ${link} boresight.1.gz ${manual}/man/${name}.1.gz
    COMMAND ${link} boresight ${manual}/bash/${name})
endforeach()
