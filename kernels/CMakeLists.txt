# What every back end and host/analysis share: the interface, its jobs and the host-and-device arithmetic.
add_library(cavistat_kernels INTERFACE)
target_include_directories(cavistat_kernels SYSTEM INTERFACE "${RANDOM123_INCLUDE_DIR}")
foreach(part backend.hpp jobs math)
  cavistat_expose(cavistat_kernels INTERFACE cavistat/kernels/${part} "${CMAKE_CURRENT_SOURCE_DIR}/${part}")
endforeach()

add_subdirectory(cpu)
add_subdirectory(cuda)
add_subdirectory(select)
