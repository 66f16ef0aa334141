cavistat_folder(cavistat_cpu cavistat/kernels/cpu JOIN_SIMD)
target_link_libraries(cavistat_cpu PUBLIC cavistat_kernels PkgConfig::highway OpenMP::OpenMP_CXX)
target_compile_definitions(cavistat_cpu PUBLIC "HWY_DISABLED_TARGETS=(${simd_left_out})")
if(CAVISTAT_SANITIZE)
  # To watch for a use after its scope, the sanitizer would keep each temporary vector in memory.
  target_compile_options(cavistat_cpu PRIVATE -fno-sanitize-address-use-after-scope)
endif()
