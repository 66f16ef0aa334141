cavistat_folder(cavistat_analysis cavistat/analysis
  COLD acs/acs bench/ chamber/measured_leakage devices diffuse_range doubts emission engine field nested/nested
       status_tally "decay/(bands|decay.cpp|segments|settings)" "impedance/(band_fit|measured_impedance)"
       "ensemble/(columns|distributed_loss|doubts|goe|leak|measured_comparison|method|voltage)"
       "modes/(comparison|modes|tables)" "shielding/(geometry|shielding)"
       "uniformity/(chamber_transfer|gain_curve|loading|uniformity|verdicts)")
target_link_libraries(cavistat_analysis PUBLIC cavistat_core cavistat_physics
                                        PRIVATE cavistat_select OpenMP::OpenMP_CXX)
target_include_directories(cavistat_analysis SYSTEM PRIVATE "${BOOST_MATH_INCLUDE_DIR}")
