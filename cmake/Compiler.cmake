# Language level, warnings and the tools that keep builds quick.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# The installed library is made of the same objects as the program.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# No errno from sqrt and friends lets the compiler inline them; results are unchanged. Vectors are
# passed only between inline functions, so their calling convention does not matter.
add_compile_options(-fno-math-errno -Wno-psabi)
# The options that turn off those of GCC's passes. Its warnings rely on them, so a build that looks
# for warnings keeps them.
function(boresight_skip_passes options)
  if(BORESIGHT_TESTS OR BORESIGHT_WERROR)
    set(ARGN "")
  endif()
  list(TRANSFORM ARGN REPLACE ".+" "$<$<CXX_COMPILER_ID:GNU>:-fno-\\0>")
  set(${options} "${ARGN}" PARENT_SCOPE)
endfunction()
# These take a twentieth of the compiler's time, and gain the program about a hundredth of its own.
boresight_skip_passes(skipped
  crossjumping devirtualize gcse ipa-icf ipa-modref schedule-insns2 thread-jumps tree-vrp)
add_compile_options(${skipped})
# Looking for warnings takes a twelfth of the time, which only those who change the code need spend.
if(BORESIGHT_TESTS OR BORESIGHT_WERROR)
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Woverloaded-virtual
                      -Wno-missing-field-initializers)
endif()
if(BORESIGHT_WERROR)
  add_compile_options(-Werror)
endif()

# The presets that the scripts use compile a folder's files together, which parses Eigen once
# for many of them. So private names must differ between the files of a folder.
if(CMAKE_UNITY_BUILD)
  # GCC takes an included .cpp file for a header.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  # Nearly all that it holds stays in use, so collecting its garbage below a gigabyte is wasted.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>)
endif()

# A unit takes up to 3 GB to compile. Whoever starts Ninja, it runs no more than fit.
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR compilers "(${megabytes} + 1000) / 3000")
if(compilers GREATER 0)
  set_property(GLOBAL APPEND PROPERTY JOB_POOLS compilers=${compilers})
  set(CMAKE_JOB_POOL_COMPILE compilers)
endif()

# Before glibc 2.34, and so under conda, libstdc++ makes its locks and reference counts safe only if
# libpthread happens to be linked. Threads that TBB starts do not see to that.
add_compile_definitions(_GLIBCXX_GTHREAD_USE_WEAK=0)
add_link_options(-pthread)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM)
  # Relative paths let checkouts in different places share one cache. In its depend mode, a miss
  # costs no run of the preprocessor.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_DEPEND=1 ${CCACHE_PROGRAM})
endif()

find_program(MOLD_PROGRAM mold)
if(MOLD_PROGRAM)
  add_link_options(-fuse-ld=mold)
endif()
add_link_options(LINKER:--as-needed)
