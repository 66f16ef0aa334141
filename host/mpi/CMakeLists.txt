# A module that core/ranks.cpp loads under a launcher, so that the program starts quickly and runs without MPI.
if(CAVISTAT_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  cavistat_wants(CAVISTAT_MPI "MPI support" MPI libopenmpi-dev "${MPI_CXX_FOUND}")
endif()
if(NOT CAVISTAT_MPI)
  return()
endif()

add_library(cavistat_mpi MODULE mpi_ranks.cpp)
target_include_directories(cavistat_mpi PRIVATE $<TARGET_PROPERTY:cavistat_core,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(cavistat_mpi PRIVATE MPI::MPI_CXX)
set_target_properties(cavistat_mpi PROPERTIES OUTPUT_NAME "cavistat-mpi-${PROJECT_VERSION}"
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS cavistat_mpi LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}/cavistat")

file(RELATIVE_PATH folder_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}/cavistat")
set_property(SOURCE ../core/ranks.cpp TARGET_DIRECTORY cavistat_core PROPERTY COMPILE_DEFINITIONS
  "CAVISTAT_MPI_MODULE=\"$<TARGET_FILE_NAME:cavistat_mpi>\"" "CAVISTAT_MPI_FOLDER=\"${folder_from_program}\"")
target_link_libraries(cavistat_core PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(cavistat_core cavistat_mpi)
