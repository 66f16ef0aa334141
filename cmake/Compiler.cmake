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

# A target that a unity build does not split by folder is one unit, so that a new file moves no other into a new unit.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# For code whose time does not grow with the data. It compiles in half the time.
set(cold_code $<$<NOT:$<CONFIG:Debug>>:-O1>)

# Nothing reads errno after arithmetic or traps on it; without those two, loops with sqrt or a comparison vectorise.
set(cxx_options -Wall -Wextra -Wshadow -Wno-unknown-pragmas -fno-math-errno -fno-trapping-math
                -fno-semantic-interposition)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Complex products inline, with no call to mend infinities. GCC 12 warns of overlap in any "text" + std::string.
  list(APPEND cxx_options -fcx-fortran-rules -Wno-restrict)
endif()
if(CAVISTAT_WERROR)
  list(APPEND cxx_options -Werror)
endif()
if(CAVISTAT_SANITIZE)
  set(sanitizers -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
  list(APPEND cxx_options ${sanitizers} -O1 -g1 -fno-omit-frame-pointer -Wno-maybe-uninitialized)
  add_link_options(${sanitizers})
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_options}>")
add_link_options(LINKER:--as-needed)
