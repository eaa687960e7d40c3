include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cabsim)
set(data_folder ${CMAKE_INSTALL_DATADIR}/cabsim)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(cabsim_command PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib})

install(TARGETS cabsim EXPORT cabsim)
install(TARGETS cabsim_command)
if(TARGET cabsim_mpi)
  install(TARGETS cabsim_mpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
if(SKBUILD)
  return()
endif()

install(DIRECTORY include/cabsim TYPE INCLUDE)
# Plug-ins are compiled from the kernels' sources.
install(DIRECTORY kernels examples DESTINATION ${data_folder})
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CITATION.cff TYPE DOC)
install(EXPORT cabsim NAMESPACE cabsim:: FILE cabsimTargets.cmake DESTINATION ${package_folder})
configure_package_config_file(cmake/cabsimConfig.cmake.in cabsimConfig.cmake
                              INSTALL_DESTINATION ${package_folder} PATH_VARS data_folder)
write_basic_package_version_file(cabsimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/cabsimConfig.cmake ${PROJECT_BINARY_DIR}/cabsimConfigVersion.cmake
              cmake/CabsimKernels.cmake cmake/CabsimPlugin.cmake
        DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The cabsim maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox, libeigen3-dev, libxsimd-dev")
  include(CPack)
endif()
