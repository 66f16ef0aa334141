cavistat_folder(cavistat_analysis cavistat/analysis
  COLD acs/acs bench/ devices diffuse_range doubts emission engine field status_tally
       chamber/measured_leakage "decay/(bands|decay.cpp|segments|settings)"
       "ensemble/(columns|distributed_loss|doubts|goe|leak|measured_comparison|method|voltage)"
       "impedance/(band_fit|measured_impedance)" "modes/(comparison|modes|tables)" nested/nested
       "shielding/(geometry|shielding)"
       "uniformity/(chamber_transfer|gain_curve|loading|uniformity|verdicts)")
target_link_libraries(cavistat_analysis PUBLIC cavistat_core cavistat_physics
                                        PRIVATE cavistat_select OpenMP::OpenMP_CXX)
target_include_directories(cavistat_analysis SYSTEM PRIVATE "${BOOST_MATH_INCLUDE_DIR}")
