cavistat_folder(cavistat_cpu cavistat/kernels/cpu JOIN_SIMD)
target_link_libraries(cavistat_cpu PUBLIC cavistat_kernels PkgConfig::highway OpenMP::OpenMP_CXX)
target_compile_definitions(cavistat_cpu PUBLIC ${simd_definitions})
