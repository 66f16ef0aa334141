# Runs the CUDA source on the CPU. It needs the toolkit's headers but not nvcc, so it is built even with CAVISTAT_CUDA
# off. Without the headers only its controls are built, and the emulated tests skip.
file(GLOB interpreter_sources CONFIGURE_DEPENDS ptx/*.cpp)
add_library(cavistat_emulation STATIC state.cpp nvcc_kernels.cpp ${interpreter_sources})
cavistat_expose(cavistat_emulation PUBLIC tests/emulation "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(cavistat_emulation PUBLIC cavistat_cuda_interface PRIVATE ${CMAKE_DL_LIBS})
# GCC takes the files of a unity build for headers, in which a member of a file-local type would be a mistake.
target_compile_options(cavistat_emulation PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
if(NOT CAVISTAT_SANITIZE)
  target_compile_options(cavistat_emulation PRIVATE -O2)
endif()

# The interpreter reads its PTX out of the module itself.
set(module "")
if(TARGET cavistat_cuda)
  set(module "$<TARGET_FILE:cavistat_cuda>")
  add_dependencies(cavistat_emulation cavistat_cuda)
endif()
set_property(SOURCE nvcc_kernels.cpp PROPERTY COMPILE_DEFINITIONS "CAVISTAT_CUDA_MODULE=\"${module}\"")

find_package(CUDAToolkit 12 QUIET)
if(NOT CUDAToolkit_FOUND)
  message(STATUS "The CUDA Toolkit was not found: the tests cannot emulate the CUDA back end")
  return()
endif()
find_library(BOOST_CONTEXT_LIBRARY boost_context REQUIRED)
find_path(THRUST_INCLUDE_DIR thrust/version.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl REQUIRED)

add_library(cavistat_emulation_flags INTERFACE)
cavistat_expose(cavistat_emulation_flags INTERFACE cavistat/kernels/cuda "${PROJECT_SOURCE_DIR}/kernels/cuda")
target_include_directories(cavistat_emulation_flags INTERFACE shadow)
target_include_directories(cavistat_emulation_flags SYSTEM INTERFACE ${CUDAToolkit_INCLUDE_DIRS} "${THRUST_INCLUDE_DIR}")
target_compile_definitions(cavistat_emulation_flags INTERFACE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
# Device code reads a shared array, or a float2, as whatever type suits it.
target_compile_options(cavistat_emulation_flags INTERFACE -fno-strict-aliasing)
if(CAVISTAT_SANITIZE)
  # Thrust picks its system by binding a reference to a null pointer. A real null access still faults.
  target_compile_options(cavistat_emulation_flags INTERFACE -fno-sanitize=null)
endif()
set(with_prelude -include "${CMAKE_CURRENT_SOURCE_DIR}/prelude.hpp")

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/kernels/cuda/*.cu"
     "${PROJECT_SOURCE_DIR}/kernels/cuda/*.cpp")
set_source_files_properties(${kernel_sources} PROPERTIES LANGUAGE CXX)
add_library(cavistat_emulated_kernels OBJECT ${kernel_sources})
set_property(TARGET cavistat_emulated_kernels PROPERTY UNITY_BUILD_MODE GROUP)
foreach(file ${kernel_sources})
  cavistat_cuda_unit(unit "${file}")
  if(file MATCHES "\\.cpp$")
    set(unit host)
  endif()
  set_property(SOURCE "${file}" PROPERTY UNITY_GROUP ${unit})
endforeach()
cavistat_expose(cavistat_emulated_kernels PRIVATE tests/emulation "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(cavistat_emulated_kernels PRIVATE ${with_prelude} $<$<NOT:$<BOOL:${CAVISTAT_SANITIZE}>>:-O2>)
target_link_libraries(cavistat_emulated_kernels PRIVATE cavistat_cuda_interface cavistat_emulation_flags OpenMP::OpenMP_CXX)

target_sources(cavistat_emulation PRIVATE $<TARGET_OBJECTS:cavistat_emulated_kernels>
  block.cpp cublas.cpp cufft.cpp fibre.cpp launch.cpp memory.cpp runtime.cpp streams.cpp)
set_property(SOURCE state.cpp PROPERTY COMPILE_DEFINITIONS CAVISTAT_HAS_CUDA_HEADERS)
target_link_libraries(cavistat_emulation PRIVATE cavistat_emulation_flags OpenMP::OpenMP_CXX PkgConfig::fftw "${BOOST_CONTEXT_LIBRARY}")

add_executable(emulation_test plumbing_test.cpp strictness_test.cpp)
target_compile_options(emulation_test PRIVATE ${quick_to_build} ${with_prelude})
target_link_libraries(emulation_test PRIVATE cavistat_emulation cavistat_emulation_flags GTest::gmock_main)
gtest_discover_tests(emulation_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

add_library(cavistat_fake_driver SHARED fake_driver.cpp)
target_include_directories(cavistat_fake_driver SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
set_target_properties(cavistat_fake_driver PROPERTIES OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY fake_driver)
add_dependencies(cavistat_emulation cavistat_fake_driver)

# Like the module, this file holds PTX as plain text beside the machine code.
set(sample_code "")
if(TARGET cavistat_cuda)
  set(sample_code "${CMAKE_CURRENT_BINARY_DIR}/sample_kernels.fatbin")
  add_custom_command(OUTPUT "${sample_code}" DEPENDS sample_kernels.cu
    COMMAND "${CMAKE_CUDA_COMPILER}" -arch=sm_75 -fatbin -Xfatbin=-compress=false
            "${CMAKE_CURRENT_SOURCE_DIR}/sample_kernels.cu" -o "${sample_code}")
endif()
target_sources(emulation_test PRIVATE interpreter_test.cpp ${sample_code})
set_property(SOURCE interpreter_test.cpp PROPERTY COMPILE_DEFINITIONS "CAVISTAT_SAMPLE_PTX=\"${sample_code}\"")

if(TARGET cavistat_cuda)
  get_target_property(nvcc_options cavistat_cuda NVCC_OPTIONS)
  add_test(NAME Nvcc.ReportsARegisterSpill COMMAND "${CMAKE_CUDA_COMPILER}" ${nvcc_options} -arch=sm_80 -cubin
           "${CMAKE_CURRENT_SOURCE_DIR}/spilling_kernel.cu")
  set(severity warning)
  if(CAVISTAT_WERROR)
    set(severity error)
  endif()
  set_tests_properties(Nvcc.ReportsARegisterSpill PROPERTIES PASS_REGULAR_EXPRESSION "${severity} *: Registers are spilled")

  find_package(Python QUIET COMPONENTS Interpreter)
  set(read_sass "${Python_EXECUTABLE}" "${PROJECT_SOURCE_DIR}/cmake/kernel_resources.py")
  if(NOT Python_FOUND)
    set(read_sass "${CMAKE_COMMAND}" -E echo "skipped: Python was not found to read")
  endif()
  add_test(NAME Sass.KernelsKeepTheirLimits COMMAND ${read_sass} "${module}")
  add_test(NAME Sass.ReportsAStackFrame COMMAND ${read_sass} "${sample_code}")
  set_tests_properties(Sass.ReportsAStackFrame PROPERTIES PASS_REGULAR_EXPRESSION "library_function has a stack frame"
                       SKIP_REGULAR_EXPRESSION "skipped: ")
else()
  add_test(NAME Sass.KernelsKeepTheirLimits COMMAND "${CMAKE_COMMAND}" -E echo "skipped: this build has no nvcc")
endif()
set_tests_properties(Sass.KernelsKeepTheirLimits PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: ")
