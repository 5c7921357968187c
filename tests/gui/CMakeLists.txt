find_package(Qt5 REQUIRED COMPONENTS Test)

add_executable(gui_test ../cli/program.cpp)
boresight_add_sources(gui_test)
target_compile_options(gui_test PRIVATE -O0)
target_compile_definitions(gui_test PRIVATE BORESIGHT_PROGRAM="$<TARGET_FILE:boresight>"
                           PYTHON_PROGRAM="${Python_EXECUTABLE}")
target_link_libraries(gui_test PRIVATE boresight::gui boresight_test_support Qt5::Test)
add_dependencies(gui_test boresight)

# Each suite on a screen of its own, of the smallest size that the wizard is meant for.
foreach(suite Wizard WizardOnRealData)
  add_test(NAME ${suite}
           COMMAND xvfb-run --auto-servernum "--server-args=-screen 0 1366x768x24"
                   $<TARGET_FILE:gui_test> --gtest_filter=${suite}.*)
  set_tests_properties(${suite} PROPERTIES RESOURCE_LOCK display LABELS debian)
endforeach()
set_tests_properties(WizardOnRealData PROPERTIES SKIP_REGULAR_EXPRESSION "\\[  PASSED  \\] 0 tests")
