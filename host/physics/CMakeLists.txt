cavistat_folder(cavistat_physics cavistat/physics)
target_link_libraries(cavistat_physics PUBLIC cavistat_core Eigen3::Eigen PRIVATE OpenMP::OpenMP_CXX)
# Its own threads would change the order of its sums.
target_compile_definitions(cavistat_physics PUBLIC EIGEN_DONT_PARALLELIZE)
target_include_directories(cavistat_physics SYSTEM PRIVATE "${BOOST_MATH_INCLUDE_DIR}")
