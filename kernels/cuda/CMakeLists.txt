# The CUDA back end, as a module that is loaded once a device is found: linking cuBLAS would slow every start.

add_library(cavistat_cuda_interface INTERFACE)
cavistat_expose(cavistat_cuda_interface INTERFACE cavistat/kernels/cuda/module.hpp "${CMAKE_CURRENT_SOURCE_DIR}/module.hpp")
target_link_libraries(cavistat_cuda_interface INTERFACE cavistat_kernels)

# cavistat_cuda_unit(<variable> <file>)
# The name of the translation unit that a .cu file is joined into, by nvcc and by the tests' emulation. Headers take
# most of a small file's time, so there are few units; names local to a file must differ within one.
function(cavistat_cuda_unit variable file)
  file(RELATIVE_PATH file "${PROJECT_SOURCE_DIR}/kernels/cuda" "${file}")
  if(file MATCHES "^(cuda_backend|ensemble/chunks)\\.")
    set(${variable} thrust PARENT_SCOPE)
  elseif(file MATCHES "^decay")
    set(${variable} decay PARENT_SCOPE)
  elseif(file MATCHES "^(ensemble|goe|impedance|leakage)")
    set(${variable} ensembles PARENT_SCOPE)
  else()
    set(${variable} others PARENT_SCOPE)
  endif()
endfunction()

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
set(code_options "")
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  # The source is compiled once, to PTX for the oldest device, and only the assembler runs for each architecture. The
  # PTX stays too, for the driver to compile for later devices.
  set(CMAKE_CUDA_ARCHITECTURES OFF)
  execute_process(COMMAND "${CUDAToolkit_NVCC_EXECUTABLE}" --list-gpu-code OUTPUT_VARIABLE known)
  set(architectures 75-virtual)
  set(code_options -gencode=arch=compute_75,code=compute_75)
  foreach(number 75 80 86 90 100 120)
    if(known MATCHES "sm_${number}\n")
      list(APPEND architectures ${number}-real)
      list(APPEND code_options -gencode=arch=compute_75,code=sm_${number})
    endif()
  endforeach()
endif()
enable_language(CUDA)
if(NOT CMAKE_CUDA20_STANDARD_COMPILE_OPTION)
  # CMake before 3.25.2 does not know that nvcc takes C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()

if(NOT code_options)
  set(architectures ${CMAKE_CUDA_ARCHITECTURES})
endif()

file(GLOB_RECURSE kernel_files CONFIGURE_DEPENDS *.cu)
set(units "")
foreach(file ${kernel_files})
  cavistat_cuda_unit(unit "${file}")
  list(APPEND units ${unit})
  file(RELATIVE_PATH file "${CMAKE_CURRENT_SOURCE_DIR}" "${file}")
  string(APPEND text_of_${unit} "#include \"cavistat/kernels/cuda/${file}\"\n")
endforeach()
list(REMOVE_DUPLICATES units)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
set(spill_check -Xptxas=--warn-on-spills)
foreach(unit ${units})
  set(joined "${CMAKE_CURRENT_BINARY_DIR}/${unit}_unit.cu")
  file(CONFIGURE OUTPUT "${joined}" CONTENT "${text_of_${unit}}")
  list(APPEND sources "${joined}")
  # A register spill is a warning, except among Thrust's kernels, whose register limits are NVIDIA's choice.
  if(NOT unit STREQUAL thrust)
    set_property(SOURCE "${joined}" PROPERTY COMPILE_OPTIONS ${spill_check})
  endif()
endforeach()

add_library(cavistat_cuda MODULE ${sources})
cavistat_expose(cavistat_cuda PRIVATE cavistat/kernels/cuda "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(cavistat_cuda PRIVATE cavistat_kernels CUDA::cudart_static CUDA::cufft CUDA::cublas OpenMP::OpenMP_CXX)
target_link_options(cavistat_cuda PRIVATE LINKER:--no-undefined)
set_target_properties(cavistat_cuda PROPERTIES
  OUTPUT_NAME "cavistat-cuda-${PROJECT_VERSION}" # so that a program never loads the module of another release
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}"
  INSTALL_RPATH_USE_LINK_PATH ON
  CODE_ARCHITECTURES "${architectures}" # for the program to judge which GPUs can run the module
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
target_compile_options(cavistat_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options};${code_options}>")
set_property(TARGET cavistat_cuda PROPERTY NVCC_OPTIONS ${nvcc_options} ${spill_check}) # for the test of the spill check

if(CAVISTAT_TESTS)
  # The tests look for the module as the program does, beside themselves.
  add_custom_command(TARGET cavistat_cuda POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${PROJECT_BINARY_DIR}/tests"
    COMMAND "${CMAKE_COMMAND}" -E create_symlink "$<TARGET_FILE:cavistat_cuda>"
            "${PROJECT_BINARY_DIR}/tests/$<TARGET_FILE_NAME:cavistat_cuda>")
endif()
