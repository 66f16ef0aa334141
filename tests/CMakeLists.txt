find_package(GTest QUIET CONFIG)
find_package(rapidcheck QUIET CONFIG)
find_package(boost_context QUIET CONFIG)
pkg_check_modules(fftw QUIET IMPORTED_TARGET fftw3f)
pkg_check_modules(matio QUIET IMPORTED_TARGET matio)
if(TARGET GTest::gmock)
  set(has_gmock TRUE)
endif()
cavistat_wants(CAVISTAT_TESTS "the tests" GoogleTest libgtest-dev "${GTest_FOUND}" "${GTest_VERSION}" 1.12)
cavistat_wants(CAVISTAT_TESTS "the tests" GoogleMock libgmock-dev "${has_gmock}")
cavistat_wants(CAVISTAT_TESTS "the tests" RapidCheck librapidcheck-dev "${rapidcheck_FOUND}")
cavistat_wants(CAVISTAT_TESTS "the tests" Boost.Context libboost-context-dev "${boost_context_FOUND}")
cavistat_wants(CAVISTAT_TESTS "the tests" FFTW libfftw3-dev "${fftw_FOUND}")
cavistat_wants(CAVISTAT_TESTS "the tests" matio libmatio-dev "${matio_FOUND}")
if(NOT CAVISTAT_TESTS)
  return()
endif()
include(GoogleTest)

# Tests spend their time in the product, so they are compiled for a quick build. Oracles are compiled for speed.
set(quick_to_build -O0)

add_subdirectory(emulation)

# Oracles share no code with the product: this target cannot see its headers.
file(GLOB oracle_sources CONFIGURE_DEPENDS oracles/*.cpp)
add_library(cavistat_oracles STATIC ${oracle_sources})
cavistat_expose(cavistat_oracles PUBLIC tests/oracles "${CMAKE_CURRENT_SOURCE_DIR}/oracles")
target_link_libraries(cavistat_oracles PUBLIC Eigen3::Eigen)
target_compile_options(cavistat_oracles PRIVATE -O1)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(cavistat_test_support STATIC ${support_sources})
cavistat_expose(cavistat_test_support PUBLIC tests/support "${CMAKE_CURRENT_SOURCE_DIR}/support")
target_link_libraries(cavistat_test_support
  PUBLIC cavistat_commands cavistat_cpu cavistat_select cavistat_oracles GTest::gmock nlohmann_json::nlohmann_json
         rapidcheck PkgConfig::matio HDF5::HDF5 $<TARGET_NAME_IF_EXISTS:cavistat_emulation>)
target_compile_options(cavistat_test_support PUBLIC ${quick_to_build})
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "CAVISTAT_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";CAVISTAT_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")

# A unity build has a program for each folder, such as kernels_test. Otherwise there is one for each file, such as
# kernels_goe_test, which is quick to build after an edit. Tests in host/cli run the program itself, and those in
# host/api see what a user does: the shared library and its public headers.
file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" kernels/*_test.cpp host/*_test.cpp)
foreach(file ${test_files})
  if(CMAKE_UNITY_BUILD)
    string(REGEX REPLACE "/[^/]*$" "_test" name "${file}")
  else()
    string(REGEX REPLACE "\\.cpp$" "" name "${file}")
  endif()
  string(REPLACE "/" "_" name "${name}")
  if(TARGET ${name})
    target_sources(${name} PRIVATE "${file}")
    continue()
  endif()
  add_executable(${name} "${file}")
  if(file MATCHES "^host/api/")
    target_link_libraries(${name} PRIVATE cavistat::cavistat GTest::gmock_main)
    target_compile_options(${name} PRIVATE ${quick_to_build})
  else()
    target_link_libraries(${name} PRIVATE cavistat_test_support GTest::gtest_main)
  endif()
  if(file MATCHES "^host/cli/")
    add_dependencies(${name} cavistat)
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)
endforeach()

# Built here so that it is linted; tests/install/check.sh builds and runs it against the installed library.
add_executable(example_library "${PROJECT_SOURCE_DIR}/examples/library/decay_times.cpp")
target_link_libraries(example_library PRIVATE cavistat::cavistat)

if(TARGET cavistat_python)
  get_target_property(python cavistat_python PYTHON_COMMAND)
  file(GLOB python_tests CONFIGURE_DEPENDS host/python/*_test.py)
  foreach(file ${python_tests})
    get_filename_component(name "${file}" NAME_WE)
    add_test(NAME Python.${name} COMMAND ${python} -m pytest -q "${file}")
    set_tests_properties(Python.${name} PROPERTIES TIMEOUT 600)
  endforeach()
else()
  add_test(NAME Python COMMAND "${CMAKE_COMMAND}" -E echo "skipped: the Python package was not built")
  set_tests_properties(Python PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endif()

file(GLOB examples CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/*.sh")
foreach(file ${examples} "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/docs/tutorial.md")
  get_filename_component(name "${file}" NAME_WE)
  add_test(NAME Example.${name} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/examples/run.sh" "${PROJECT_BINARY_DIR}" "${file}")
  set_tests_properties(Example.${name} PROPERTIES TIMEOUT 600)
endforeach()
if(CAVISTAT_SANITIZE)
  # The sanitizers slow the whole study fifty times.
  set_tests_properties(Example.leakage_study PROPERTIES ENVIRONMENT SAMPLES=200)
endif()

add_subdirectory(fuzz)
