cavistat_folder(cavistat_io cavistat/io
  COLD batch/ scene/ open_run output_guard read_result read_scene
       ensemble_files "assembly/(run_log|selection)" "sources/(archive|run_files)" "ensemble/(checkpoint|growing_file)"
       "formats/(column_header|column_name|instrument_names|mat73|result_json)"
       "readings/(read_limit|validation_result)" "store/(hdf5|result_hdf5)")
target_link_libraries(cavistat_io PUBLIC cavistat_core
                                  PRIVATE cavistat_physics OpenMP::OpenMP_CXX nlohmann_json::nlohmann_json
                                          tomlplusplus::tomlplusplus PkgConfig::highway HDF5::HDF5
                                          LibArchive::LibArchive ZLIB::ZLIB EXPAT::EXPAT)
target_include_directories(cavistat_io SYSTEM PRIVATE "${FAST_FLOAT_INCLUDE_DIR}")
set_source_files_properties(formats/polar.cpp PROPERTIES COMPILE_DEFINITIONS "${simd_definitions}")
# Reading is mostly scalar work, which 512-bit instructions between it slow by a tenth on Skylake.
set_source_files_properties(text/plain_row.cpp PROPERTIES COMPILE_DEFINITIONS "${simd_definitions_to_avx2}")
