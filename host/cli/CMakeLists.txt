file(GLOB program_sources CONFIGURE_DEPENDS *.cpp)
add_executable(cavistat ${program_sources})
cavistat_expose(cavistat PRIVATE cavistat/cli "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(cavistat PRIVATE cavistat_commands CLI11::CLI11 tomlplusplus::tomlplusplus)
set_target_properties(cavistat PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(TARGET cavistat_cuda)
  add_dependencies(cavistat cavistat_cuda) # it is loaded, not linked
endif()
# Parsing flags is not hot, and CLI11 takes three times as long to optimise as to compile.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O1)
