add_test(NAME Structure.FoldersUseOnlyThoseAboveAndFormNoCycle
         COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/layers.py)
add_test(NAME Structure.NamesAreUniqueAndLibrariesSpellNoFlag
         COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/names.py)
add_test(NAME Structure.TheFindingsPageIsTheCatalogue
         COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/findings.py)
add_test(NAME Structure.TheCondaLockIsWholeAndSuitsAnyProcessor
         COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/conda_lock.py)

# With every header in one unit, the compiler refuses whatever two of them define alike.
set(unit "")
set(include_folders "")
foreach(folder IN LISTS BORESIGHT_FOLDERS)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.h)
  list(FILTER headers EXCLUDE REGEX "/api/python/")  # Python is optional.
  list(TRANSFORM headers REPLACE ".+" "#include \"\\0\"\n")
  string(APPEND unit ${headers})
  if(TARGET boresight_${folder})
    list(APPEND include_folders $<TARGET_PROPERTY:boresight_${folder},INCLUDE_DIRECTORIES>)
  endif()
endforeach()
file(GENERATE OUTPUT all_headers.cpp CONTENT "${unit}")
add_test(NAME Structure.AllHeadersCompileTogether COMMAND_EXPAND_LISTS
         COMMAND ${CMAKE_CXX_COMPILER} -std=c++${CMAKE_CXX_STANDARD} -fsyntax-only -fPIC -w
                 -DQT_NO_KEYWORDS "-I$<JOIN:$<REMOVE_DUPLICATES:${include_folders}>,;-I>"
                 ${CMAKE_CURRENT_BINARY_DIR}/all_headers.cpp)
