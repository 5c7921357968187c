find_package(fmt REQUIRED GLOBAL)

boresight_library(core PUBLIC fmt::fmt)
set_source_files_properties(version.cpp PROPERTIES
                            COMPILE_DEFINITIONS BORESIGHT_VERSION="${PROJECT_VERSION}")
