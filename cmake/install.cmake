include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/reckon)
install(TARGETS reckon)
install(TARGETS reckon_library EXPORT reckon-targets)
install(DIRECTORY include/reckon TYPE INCLUDE)
install(EXPORT reckon-targets NAMESPACE reckon:: DESTINATION ${package_folder})
write_basic_package_version_file(reckon-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/reckon-config.cmake cmake/dependencies.cmake
  ${PROJECT_BINARY_DIR}/reckon-config-version.cmake DESTINATION ${package_folder})
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs instances examples TYPE DOC USE_SOURCE_PERMISSIONS)

add_custom_command(TARGET reckon POST_BUILD
  COMMAND reckon --man > reckon.1
  COMMAND reckon --completion > reckon.bash
  BYPRODUCTS reckon.1 reckon.bash)
install(FILES ${PROJECT_BINARY_DIR}/reckon.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/reckon.bash RENAME reckon
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The reckon project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The program needs only shared libraries. These are for linking to the static one.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libtbb-dev, libhwy-dev, libcadical-dev, libfmt-dev, \
libpugixml-dev, libutf8proc-dev, zlib1g-dev, libarchive-dev, libicu-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libboost-dev, openmpi-bin")
include(CPack)
