cavistat_folder(cavistat_select cavistat/kernels/select ALL_COLD)
target_link_libraries(cavistat_select PUBLIC cavistat_cuda_interface PRIVATE cavistat_cpu ${CMAKE_DL_LIBS})

if(TARGET cavistat_cuda)
  find_package(CUDAToolkit QUIET)
  set(module_folder "${CMAKE_INSTALL_FULL_LIBDIR}/cavistat")
  file(RELATIVE_PATH module_folder_from_program "${CMAKE_INSTALL_FULL_BINDIR}" "${module_folder}")
  get_target_property(architectures cavistat_cuda CODE_ARCHITECTURES)
  list(JOIN architectures "," architectures)
  set_property(SOURCE cuda_module.cpp PROPERTY COMPILE_DEFINITIONS
    CAVISTAT_CUDA_MAJOR=${CUDAToolkit_VERSION_MAJOR} CAVISTAT_CUDA_MINOR=${CUDAToolkit_VERSION_MINOR}
    "CAVISTAT_CUDA_ARCHITECTURES=\"${architectures}\""
    "CAVISTAT_MODULE_NAME=\"$<TARGET_FILE_NAME:cavistat_cuda>\""
    "CAVISTAT_MODULE_FOLDER=\"${module_folder}\""
    "CAVISTAT_MODULE_FOLDER_FROM_PROGRAM=\"${module_folder_from_program}\"")
endif()
