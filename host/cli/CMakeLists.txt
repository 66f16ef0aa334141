# With main() in a library too, the linker meets the fast code first; see cavistat_folder.
cavistat_folder(cavistat_cli cavistat/cli ALL_COLD)
target_link_libraries(cavistat_cli PRIVATE cavistat_commands CLI11::CLI11 tomlplusplus::tomlplusplus)
add_executable(cavistat command_line.hpp)
target_link_libraries(cavistat PRIVATE cavistat_cli)
set_target_properties(cavistat PROPERTIES LINKER_LANGUAGE CXX RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(TARGET cavistat_cuda)
  add_dependencies(cavistat cavistat_cuda) # it is loaded, not linked
endif()

# The man page and the completions are made by the program, from its commands.
if(CMAKE_CROSSCOMPILING)
  return()
endif()
set(share "${PROJECT_BINARY_DIR}/share")
function(cavistat_write_help file)
  get_filename_component(folder "${share}/${file}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  add_custom_command(TARGET cavistat POST_BUILD COMMAND cavistat ${ARGN} > "${share}/${file}" VERBATIM)
endfunction()
cavistat_write_help(man/man1/cavistat.1 help --man)
cavistat_write_help(bash-completion/completions/cavistat completion bash)
cavistat_write_help(zsh/vendor-completions/_cavistat completion zsh)
cavistat_write_help(zsh/site-functions/_cavistat completion zsh) # where zsh looks under /usr/local
cavistat_write_help(fish/vendor_completions.d/cavistat.fish completion fish)
install(DIRECTORY "${share}/" DESTINATION "${CMAKE_INSTALL_DATADIR}")
if(SKBUILD)
  install(DIRECTORY "${share}" DESTINATION "${SKBUILD_DATA_DIR}" COMPONENT python)
endif()
