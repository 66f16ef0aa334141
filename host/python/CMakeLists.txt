# The Python package. The build leaves it, ready to import, in python/ of the build folder; pip installs it.

if(SKBUILD)
  set(need REQUIRED)
else()
  set(need QUIET)
endif()
find_package(Python ${need} COMPONENTS Interpreter Development.Module)
cavistat_wants(CAVISTAT_PYTHON "the Python package" Python python3-dev "${Python_FOUND}" "${Python_VERSION}" 3.10)
if(CAVISTAT_PYTHON)
  execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_package(nanobind CONFIG ${need})
  cavistat_wants(CAVISTAT_PYTHON "the Python package" nanobind "pip install nanobind" "${nanobind_FOUND}"
                 "${nanobind_VERSION}" 3.1)
endif()
if(NOT CAVISTAT_PYTHON)
  return()
endif()

set(package "${PROJECT_BINARY_DIR}/python/cavistat")
file(GLOB extension_sources CONFIGURE_DEPENDS extension/*.cpp)
nanobind_add_module(cavistat_extension NB_STATIC NB_SUPPRESS_WARNINGS NOMINSIZE PROTECT_STACK NB_DOMAIN cavistat
                    ${extension_sources})
cavistat_expose(cavistat_extension PRIVATE cavistat/python "${CMAKE_CURRENT_SOURCE_DIR}/extension")
target_link_libraries(cavistat_extension PRIVATE cavistat_call OpenMP::OpenMP_CXX)
target_link_options(cavistat_extension PRIVATE LINKER:--exclude-libs,ALL) # so that no other library sees or replaces ours
set_target_properties(cavistat_extension PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}")

# nanobind's own sources are not ours to lint.
get_directory_property(targets BUILDSYSTEM_TARGETS)
list(FILTER targets INCLUDE REGEX "^nanobind")
set_property(TARGET ${targets} APPEND PROPERTY COMPILE_OPTIONS -w -fno-sanitize=undefined -O1)
set_property(TARGET ${targets} PROPERTY EXPORT_COMPILE_COMMANDS OFF)

# The command that runs a Python which can load the extension.
set(python "${CMAKE_COMMAND}" -E env "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
if(CAVISTAT_SANITIZE)
  # The sanitizer must load first, and needs the C++ library by then to follow exceptions. Python never frees all.
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=libasan.so OUTPUT_VARIABLE asan
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(APPEND python "LD_PRELOAD=${asan}:libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
endif()
list(APPEND python "${Python_EXECUTABLE}")

set(generated "${package}/_commands.py" "${package}/_commands.pyi")
add_custom_command(OUTPUT ${generated}
  COMMAND ${python} "${CMAKE_CURRENT_SOURCE_DIR}/generate.py" "$<TARGET_FILE:cavistat_extension>"
  DEPENDS generate.py cavistat_extension
  COMMENT "Writing a Python function for each command"
  VERBATIM)
add_custom_target(cavistat_python ALL DEPENDS ${generated})
set_property(TARGET cavistat_python PROPERTY PYTHON_COMMAND ${python}) # for the tests

file(GLOB python_sources CONFIGURE_DEPENDS cavistat/*.py cavistat/*.pyi cavistat/py.typed)
file(MAKE_DIRECTORY "${package}")
foreach(file ${python_sources})
  get_filename_component(name "${file}" NAME)
  file(CREATE_LINK "${file}" "${package}/${name}" SYMBOLIC)
endforeach()

# The program and its modules lie beside the extension, where both look first.
foreach(target cavistat cavistat_cuda cavistat_mpi)
  if(TARGET ${target})
    list(APPEND binaries ${target})
    add_dependencies(cavistat_python ${target})
    add_custom_command(TARGET cavistat_python POST_BUILD VERBATIM
      COMMAND "${CMAKE_COMMAND}" -E create_symlink "$<TARGET_FILE:${target}>" "${package}/$<TARGET_FILE_NAME:${target}>")
  endif()
endforeach()

if(SKBUILD)
  install(TARGETS cavistat_extension ${binaries} DESTINATION cavistat COMPONENT python)
  install(FILES ${generated} DESTINATION cavistat COMPONENT python)
endif()
