# The CUDA back end, as a module that is loaded once a device is found: linking cuBLAS would slow every start.

add_library(cavistat_cuda_interface INTERFACE)
cavistat_expose(cavistat_cuda_interface INTERFACE cavistat/kernels/cuda/module.hpp "${CMAKE_CURRENT_SOURCE_DIR}/module.hpp")
target_link_libraries(cavistat_cuda_interface INTERFACE cavistat_kernels)

if(CAVISTAT_CUDA)
  find_package(CUDAToolkit QUIET)
  cavistat_wants(CAVISTAT_CUDA "the CUDA back end" "the CUDA Toolkit" "from NVIDIA" "${CUDAToolkit_FOUND}"
                 "${CUDAToolkit_VERSION}" 12)
endif()
if(NOT CAVISTAT_CUDA)
  return()
endif()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  set(CMAKE_CUDA_COMPILER "${CUDAToolkit_NVCC_EXECUTABLE}" CACHE FILEPATH "CUDA compiler")
endif()
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # The last also leaves PTX, which the driver compiles for later devices.
  set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90 CACHE STRING "CUDA architectures")
endif()
enable_language(CUDA)
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
  # CMake before 3.25.2 does not know that nvcc takes C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cu *.cpp)
add_library(cavistat_cuda MODULE ${sources})
cavistat_expose(cavistat_cuda PRIVATE cavistat/kernels/cuda "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(cavistat_cuda PRIVATE cavistat_kernels CUDA::cudart_static CUDA::cufft CUDA::cublas)
target_link_options(cavistat_cuda PRIVATE LINKER:--no-undefined)
set_target_properties(cavistat_cuda PROPERTIES
  OUTPUT_NAME "cavistat-cuda-${PROJECT_VERSION}" # so that a program never loads the module of another release
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}"
  INSTALL_RPATH_USE_LINK_PATH ON
  CXX_VISIBILITY_PRESET hidden
  CUDA_VISIBILITY_PRESET hidden
  EXPORT_COMPILE_COMMANDS OFF) # clang-tidy reads these files as the tests' emulation compiles them

set(nvcc_options --expt-relaxed-constexpr -Xcompiler=-Wall,-Wextra,-Wno-restrict,-Wno-unknown-pragmas)
if(CAVISTAT_WERROR)
  list(APPEND nvcc_options --Werror=all-warnings)
endif()
if(CAVISTAT_TESTS)
  list(APPEND nvcc_options -Xfatbin=-compress=false) # so that the tests can read the module's PTX
endif()
target_compile_options(cavistat_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")

# A register spill is a warning, except in the file of Thrust's kernels, whose register limits are NVIDIA's choice.
set(spill_check -Xptxas=--warn-on-spills)
list(FILTER sources INCLUDE REGEX "\\.cu$")
list(FILTER sources EXCLUDE REGEX "/ensemble/chunks\\.cu$")
set_property(SOURCE ${sources} PROPERTY COMPILE_OPTIONS ${spill_check})
set_property(TARGET cavistat_cuda PROPERTY NVCC_OPTIONS ${nvcc_options} ${spill_check}) # for the test of the spill check

if(CAVISTAT_TESTS)
  # The tests look for the module as the program does, beside themselves.
  add_custom_command(TARGET cavistat_cuda POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${PROJECT_BINARY_DIR}/tests"
    COMMAND "${CMAKE_COMMAND}" -E create_symlink "$<TARGET_FILE:cavistat_cuda>"
            "${PROJECT_BINARY_DIR}/tests/$<TARGET_FILE_NAME:cavistat_cuda>")
endif()
