cavistat_folder(cavistat_analysis cavistat/analysis COLD "^bench/")
target_link_libraries(cavistat_analysis PUBLIC cavistat_core cavistat_physics
                                        PRIVATE cavistat_select OpenMP::OpenMP_CXX)
target_include_directories(cavistat_analysis SYSTEM PRIVATE "${BOOST_MATH_INCLUDE_DIR}")
