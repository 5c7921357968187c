add_test(NAME Python
         COMMAND ${Python_EXECUTABLE} -B -m pytest -p no:cacheprovider -q -rs
                 ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(Python PROPERTIES ENVIRONMENT
  "PYTHONPATH=${PROJECT_BINARY_DIR}/python;BORESIGHT_PROGRAM=$<TARGET_FILE:boresight>")
