# What `cmake --install` puts in place besides the public headers, and the .deb that CPack makes of it.
include(CMakePackageConfigHelpers)

install(TARGETS cavistat)
install(TARGETS cavistat_library EXPORT cavistat INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
if(TARGET cavistat_cuda)
  install(TARGETS cavistat_cuda LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}/cavistat")
endif()

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/cavistat")
install(EXPORT cavistat NAMESPACE cavistat:: FILE cavistat-targets.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(package/cavistat-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/package/cavistat-config.cmake "${PROJECT_BINARY_DIR}/package/cavistat-config-version.cmake"
        DESTINATION "${package_folder}")

install(FILES README.md LICENSE TYPE DOC)
install(FILES cmake/package/copyright TYPE DOC)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
if(CAVISTAT_NATIVE)
  # Such a build may not run on other processors, so it makes no package.
  file(REMOVE "${PROJECT_BINARY_DIR}/CPackConfig.cmake")
  return()
endif()
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}")
set(CPACK_PACKAGE_CONTACT "The cavistat authors" CACHE STRING "The maintainer of the .deb, as Name <address>")
set(CPACK_PACKAGE_DESCRIPTION
    "Decay time, Q, absorption cross section, resonances, shielding and\nrandom-matrix ensembles. This package has the program and the C++ library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_SOURCE_DIR}/cmake/package/triggers")
set(CPACK_PRE_BUILD_SCRIPTS "${PROJECT_SOURCE_DIR}/cmake/package/dependencies.cmake")
include(CPack)
