# `cmake --install`, and the Debian package that `cpack` makes.

include(GNUInstallDirs)
if(SKBUILD)
  install(TARGETS boresight DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
  return()
endif()
install(TARGETS boresight)
if(BORESIGHT_GUI)
  install(TARGETS boresight-gui)
  install(FILES gui/boresight.desktop DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/applications)
  install(FILES gui/boresight.svg
          DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/icons/hicolor/scalable/apps)
endif()

# Kalibr's programs, with the manual page and the completions under each one's name too.
set(BORESIGHT_MAN_DIR ${CMAKE_INSTALL_MANDIR}/man1)
set(BORESIGHT_BASH_DIR ${CMAKE_INSTALL_DATAROOTDIR}/bash-completion/completions)
install(DIRECTORY ${PROJECT_BINARY_DIR}/manual/man/ DESTINATION ${BORESIGHT_MAN_DIR})
install(DIRECTORY ${PROJECT_BINARY_DIR}/manual/bash/ DESTINATION ${BORESIGHT_BASH_DIR})
install(DIRECTORY ${PROJECT_BINARY_DIR}/manual/zsh/
        DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/zsh/vendor-completions)
install(DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ TYPE BIN FILES_MATCHING
        REGEX "/kalibr_(bag|calibrate_|create_)[a-z_]+$")

# The library, for find_package(Boresight).
include(CMakePackageConfigHelpers)
set(BORESIGHT_CMAKE_DIR ${CMAKE_INSTALL_LIBDIR}/cmake/Boresight)
install(TARGETS boresight_api EXPORT Boresight FILE_SET HEADERS)
install(EXPORT Boresight NAMESPACE Boresight:: FILE BoresightConfig.cmake
        DESTINATION ${BORESIGHT_CMAKE_DIR})
write_basic_package_version_file(BoresightConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/BoresightConfigVersion.cmake DESTINATION ${BORESIGHT_CMAKE_DIR})

set(BORESIGHT_DOC_DIR ${CMAKE_INSTALL_DATAROOTDIR}/doc/boresight)
install(FILES LICENSE DESTINATION ${BORESIGHT_DOC_DIR} RENAME copyright)
install(FILES README.md DESTINATION ${BORESIGHT_DOC_DIR} OPTIONAL)
install(DIRECTORY docs examples DESTINATION ${BORESIGHT_DOC_DIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME boresight)
set(CPACK_PACKAGE_CONTACT "The Boresight authors")
set(CPACK_PACKAGE_DESCRIPTION
    "Finds the lenses of a rig's cameras, their poses and their time offsets to\n\
an IMU from a recording of a printed board. Reads and writes Kalibr's files.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# Depends is read from the libraries that the program links. FFmpeg's are not among them: they are
# loaded only when a video is opened.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(depends "")
foreach(library libavcodec libavformat libswscale)
  string(REGEX MATCH "^[0-9]+" major ${LIBAV_${library}_VERSION})
  list(APPEND depends ${library}${major})
endforeach()
if(BORESIGHT_PYTHON)
  math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
  list(APPEND depends "python3 (>= 3.${Python_VERSION_MINOR})" "python3 (<< 3.${next_minor})"
       python3-numpy)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
# Lets other packages depend on the library, and runs ldconfig.
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
