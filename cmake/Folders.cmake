# One target a folder. A target sees only the headers of the targets that it links, so a wrong-way include fails to
# build.

# cavistat_expose(<target> <scope> <include path> <file or folder>)
# Makes the file or folder reachable as <include path>, for <target> and what links it.
function(cavistat_expose target scope include_path source)
  set(root "${PROJECT_BINARY_DIR}/include/${target}")
  get_filename_component(parent "${root}/${include_path}" DIRECTORY)
  file(MAKE_DIRECTORY "${parent}")
  file(CREATE_LINK "${source}" "${root}/${include_path}" SYMBOLIC)
  target_include_directories(${target} ${scope} "$<BUILD_INTERFACE:${root}>")
endfunction()

# cavistat_keep_apart(<source>...)
# Highway includes a kernel's file again for each instruction set, so a unity build cannot join it to others.
function(cavistat_keep_apart)
  foreach(source ${ARGN})
    file(STRINGS "${source}" includes_itself REGEX "^#include <hwy/foreach_target.h>")
    if(includes_itself)
      set_property(SOURCE "${source}" PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()

# cavistat_folder(<target> <include path> [EXCLUDE <regex>])
# A static library of every .cpp file in and below the current folder.
function(cavistat_folder target include_path)
  cmake_parse_arguments(arg "" "EXCLUDE" "" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cpp)
  if(arg_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "${arg_EXCLUDE}")
  endif()
  add_library(${target} STATIC ${sources})
  cavistat_keep_apart(${sources})
  cavistat_expose(${target} PUBLIC "${include_path}" "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()
