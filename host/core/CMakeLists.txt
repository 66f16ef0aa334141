cavistat_folder(cavistat_core cavistat/core)
target_link_libraries(cavistat_core PUBLIC fmt::fmt)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS CAVISTAT_VERSION="${PROJECT_VERSION}")

find_package(Threads REQUIRED)
target_link_libraries(cavistat_core PRIVATE Threads::Threads)

# source_digest() is made from every file that has a say in a result.
foreach(folder kernels host/core host/physics host/io host/analysis host/commands)
  foreach(ending cpp hpp cu cuh)
    list(APPEND result_patterns "${PROJECT_SOURCE_DIR}/${folder}/*.${ending}")
  endforeach()
endforeach()
file(GLOB_RECURSE result_sources CONFIGURE_DEPENDS ${result_patterns})
set(digest_list "${CMAKE_CURRENT_BINARY_DIR}/result_sources.txt")
set(digest_source "${CMAKE_CURRENT_BINARY_DIR}/source_digest.cpp")
set(digest_script "${PROJECT_SOURCE_DIR}/cmake/source_digest.cmake")
list(JOIN result_sources "\n" source_lines)
file(CONFIGURE OUTPUT "${digest_list}" CONTENT "@source_lines@" @ONLY)
add_custom_command(OUTPUT "${digest_source}"
  COMMAND "${CMAKE_COMMAND}" "-DLIST=${digest_list}" "-DOUTPUT=${digest_source}" -P "${digest_script}"
  DEPENDS ${result_sources} "${digest_list}" "${digest_script}" VERBATIM)
target_sources(cavistat_core PRIVATE "${digest_source}")
set_source_files_properties("${digest_source}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
