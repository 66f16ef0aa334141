# Language standard, warnings and sanitizers for every target.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# A unity build makes one unit of each target.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# For code with no loop over samples. It compiles in half the time.
set(cold_code $<$<NOT:$<CONFIG:Debug>>:-Og>)

# Nothing reads errno after arithmetic or traps on it; without those two, loops with sqrt or a comparison vectorise.
set(cxx_options -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
# Warnings, and fmt's check of each format string, slow a build, so only a checking build has them.
if(CAVISTAT_WERROR)
  list(APPEND cxx_options -Wall -Wextra -Wshadow -Wno-unknown-pragmas -Werror)
else()
  add_compile_definitions(FMT_CONSTEVAL=)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Complex products inline, with no call to mend infinities. GCC 12 warns of overlap in any "text" + std::string.
  list(APPEND cxx_options -fcx-fortran-rules -Wno-restrict)
  list(APPEND cxx_options --param=ggc-min-heapsize=524288) # the compiler collects no garbage below 512 MB
endif()
if(CAVISTAT_SANITIZE)
  set(sanitizers -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
  list(APPEND cxx_options ${sanitizers} -O1 -g1 -fno-omit-frame-pointer -Wno-maybe-uninitialized)
  add_link_options(${sanitizers})
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # The same checks of addresses, as calls in place of inline code: slower to run, but quicker to compile.
    list(APPEND cold_code --param=asan-instrumentation-with-call-threshold=0)
  endif()
endif()
if(NOT CAVISTAT_SANITIZE AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Of what -O3 adds, host/ gains from vectorised loops. The rest would only lengthen the build.
  set(host_code "$<$<CONFIG:Release>:-O2;-ftree-vectorize;-fvect-cost-model=dynamic;-funswitch-loops;-fpeel-loops>")
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_options}>")
add_link_options(LINKER:--as-needed)
