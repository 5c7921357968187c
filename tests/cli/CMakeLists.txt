boresight_test(cli
  LIBRARIES boresight::io boresight::sim nlohmann_json::nlohmann_json)
target_sources(cli_test PRIVATE ../calib/posed_imu.cpp ../io/device_writers.cpp)
target_compile_definitions(cli_test PRIVATE BORESIGHT_PROGRAM="$<TARGET_FILE:boresight>"
                           PYTHON_PROGRAM="${Python_EXECUTABLE}")
add_dependencies(cli_test boresight)

add_test(NAME Installed.RunsOutsideTheCheckout
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed.sh ${PROJECT_BINARY_DIR})
# The example must link the sanitizers if the library does.
set_tests_properties(Installed.RunsOutsideTheCheckout PROPERTIES
                     ENVIRONMENT "CXXFLAGS=${CMAKE_CXX_FLAGS}")
add_test(NAME Fleet.RunsUnderParallelAndItsReportsOpenInABrowser
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fleet.sh $<TARGET_FILE:boresight>)
# Debian's own Python, since it has the modules of mrcal, OpenCV and ROS.
add_test(NAME Convert.EachExportProjectsRightlyUnderItsConsumersRules
         COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/convert_consumers.py
                 $<TARGET_FILE:boresight>)
add_test(NAME KalibrBags.RosbagReadsThemAndTheyComeBackWhole
         COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/kalibr/bags.py
                 $<TARGET_FILE:boresight>)

add_test(NAME Guide.FollowsARecorderInAnotherProcess
         COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/follow.py $<TARGET_FILE:boresight>)
# These need programs that only Debian's packages bring.
set_tests_properties(Installed.RunsOutsideTheCheckout
                     Fleet.RunsUnderParallelAndItsReportsOpenInABrowser
                     Convert.EachExportProjectsRightlyUnderItsConsumersRules
                     KalibrBags.RosbagReadsThemAndTheyComeBackWhole
                     Guide.FollowsARecorderInAnotherProcess PROPERTIES LABELS debian)

set(released ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/released/interface.py)
add_test(NAME Released.FlagsStay COMMAND ${released} flags $<TARGET_FILE:boresight>)
add_test(NAME Released.SummaryKeysStay COMMAND ${released} keys $<TARGET_FILE:boresight>)
add_test(NAME Released.FindingCodesStay COMMAND ${released} codes)
if(BORESIGHT_PYTHON)
  add_test(NAME Manual.ExamplesRunAndLinksHold
           COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/docs.py
                   $<TARGET_FILE:boresight>)
endif()
