# `cmake --install`, `find_package(rel)`, pkg-config, and `cpack` for a Debian package.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(rel_command PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")

install(TARGETS rel EXPORT rel INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS rel_command)
# Only on request, so that the package does not depend on MPI: cmake --install build --component mpi
if(TARGET rel_mpi)
  set_target_properties(rel_mpi PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
  install(TARGETS rel_mpi COMPONENT mpi EXCLUDE_FROM_ALL)
endif()
install(DIRECTORY runtime/include/rel TYPE INCLUDE)
install(FILES docs/rel.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/rel PATTERN rel.1 EXCLUDE
        PATTERN __pycache__ EXCLUDE)

install(EXPORT rel NAMESPACE rel:: FILE rel-config.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/rel)
write_basic_package_version_file(rel-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/rel-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/rel)

# Relative to the file itself, so that it holds under any prefix.
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT rel.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${libdir}/@lib_to_include@

Name: rel
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Libs: -L${libdir} -lrel
Cflags: -I${includedir}
]])
install(FILES ${PROJECT_BINARY_DIR}/rel.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Rel project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  include(CPack)
endif()
