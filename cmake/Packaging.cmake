# `cmake --install`, and the Debian package that `cpack` makes.

include(GNUInstallDirs)
install(TARGETS boresight)
set(BORESIGHT_DOC_DIR ${CMAKE_INSTALL_DATAROOTDIR}/doc/boresight)
install(FILES LICENSE DESTINATION ${BORESIGHT_DOC_DIR} RENAME copyright)
install(FILES README.md DESTINATION ${BORESIGHT_DOC_DIR} OPTIONAL)
install(DIRECTORY docs DESTINATION ${BORESIGHT_DOC_DIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME boresight)
set(CPACK_PACKAGE_CONTACT "The Boresight authors")
set(CPACK_PACKAGE_DESCRIPTION
    "Finds the lenses of a rig's cameras, their poses and their time offsets to\n\
an IMU from a recording of a printed board. Reads and writes Kalibr's files.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# Depends is read from the libraries that the program links.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
