# One libFuzzer target for each parser. They need clang, so they are a project of their own: see ./run.
# The main build lints them, and compiles them if it has the warnings on, to keep them current.
cmake_minimum_required(VERSION 3.22)
set(parsers touchstone columns table workbook citi solver npy mat result)

if(NOT CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  list(TRANSFORM parsers APPEND _fuzzer.cpp)
  add_library(cavistat_fuzzers OBJECT ${parsers} sweep_checks.cpp)
  target_link_libraries(cavistat_fuzzers PRIVATE cavistat_io)
  set_property(TARGET cavistat_fuzzers PROPERTY UNITY_BUILD OFF) # each has the same entry point
  target_compile_options(cavistat_fuzzers PRIVATE ${quick_to_build})
  if(NOT CAVISTAT_WERROR)
    set_property(TARGET cavistat_fuzzers PROPERTY EXCLUDE_FROM_ALL ON)
  endif()
  return()
endif()

project(cavistat_fuzzers LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
include("${root}/cmake/Folders.cmake")
find_package(PkgConfig REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET fmt eigen3 libhwy expat hdf5 libarchive zlib)

add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
                    -D_GLIBCXX_ASSERTIONS "-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL)")
add_link_options(-fsanitize=fuzzer,address,undefined)

file(GLOB sources CONFIGURE_DEPENDS "${root}/host/io/text/*.cpp" "${root}/host/io/table/*.cpp"
     "${root}/host/io/formats/*.cpp" "${root}/host/io/sources/*.cpp" "${root}/host/io/store/hdf5*.cpp"
     "${root}/host/physics/dense.cpp")
foreach(name error order run table text version)
  list(APPEND sources "${root}/host/core/${name}.cpp")
endforeach()
add_library(readers STATIC ${sources} sweep_checks.cpp)
target_compile_definitions(readers PRIVATE CAVISTAT_VERSION="0")
set_target_properties(readers PROPERTIES UNITY_BUILD ON)
# Highway compiles these once for each instruction set, by including them again.
set_source_files_properties("${root}/host/io/text/plain_row.cpp" "${root}/host/io/formats/polar.cpp"
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
cavistat_expose(readers PUBLIC cavistat "${root}/host")
target_link_libraries(readers PUBLIC PkgConfig::libraries)

foreach(parser ${parsers})
  add_executable(${parser}_fuzzer ${parser}_fuzzer.cpp)
  target_link_libraries(${parser}_fuzzer PRIVATE readers)
endforeach()
