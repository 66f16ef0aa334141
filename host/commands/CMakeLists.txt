# The commands, as a library that the program, the shared library and the Python package stand on.
cavistat_folder(cavistat_commands cavistat/commands COLD .)
target_link_libraries(cavistat_commands PUBLIC cavistat_analysis cavistat_io cavistat_report
                                        PRIVATE OpenMP::OpenMP_CXX nlohmann_json::nlohmann_json)

# definitions/NAME.cpp defines NAME_command(); all_commands() is made from the file names.
file(GLOB command_files CONFIGURE_DEPENDS definitions/*.cpp)
foreach(file ${command_files})
  get_filename_component(name "${file}" NAME_WE)
  string(APPEND COMMAND_DECLARATIONS "Command ${name}_command();\n")
  string(APPEND COMMAND_CALLS "${name}_command(), ")
endforeach()
configure_file(all_commands.cpp.in all_commands.cpp @ONLY)
target_sources(cavistat_commands_cold PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/all_commands.cpp")
