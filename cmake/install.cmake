# What `cmake --install` puts in place, and the target that builds it. The tree may be moved.
include(CMakePackageConfigHelpers)

# The shared library exports only BL_API functions. Programs link the drivers statically, as
# firmware does, so the drivers' structs are no part of the binary interface.
file(GLOB driver_sources CONFIGURE_DEPENDS drivers/*.c)
add_library(bitlane_drivers STATIC ${driver_sources})
set_target_properties(bitlane_drivers PROPERTIES EXPORT_NAME drivers)
target_include_directories(bitlane_drivers INTERFACE
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/bitlane/drivers>)

add_library(bitlane_shared SHARED $<TARGET_OBJECTS:bitlane_static>)
set_target_properties(bitlane_shared PROPERTIES OUTPUT_NAME bitlane EXPORT_NAME bitlane
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(bitlane_shared INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(bitlane_shared PRIVATE PkgConfig::BITLANE_LIBS Threads::Threads m
                      ${CMAKE_DL_LIBS} INTERFACE bitlane_drivers)
add_dependencies(bitlane_shared bitlane_static)

add_custom_target(installable)
add_dependencies(installable bitlane bitlane_shared bitlane_drivers)

set_target_properties(bitlane PROPERTIES EXPORT_NAME program)
install(TARGETS bitlane bitlane_shared bitlane_drivers EXPORT bitlane)
install(TARGETS bitlane_static)
install(DIRECTORY include/bitlane TYPE INCLUDE)
install(DIRECTORY drivers/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bitlane/drivers
        FILES_MATCHING PATTERN "*.h")

# Firmware compiles the drivers for its own processor, so they are also installed as source.
install(DIRECTORY drivers DESTINATION ${CMAKE_INSTALL_DATADIR}/bitlane)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/bitlane USE_SOURCE_PERMISSIONS
        PATTERN build EXCLUDE)

set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/bitlane)
install(DIRECTORY docs DESTINATION ${doc_dir})
install(FILES README.md DESTINATION ${doc_dir})
install(FILES LICENSE DESTINATION ${doc_dir} RENAME copyright)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/bitlane)
write_basic_package_version_file(bitlane-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT bitlane NAMESPACE bitlane:: FILE bitlane-config.cmake DESTINATION ${package_dir})
install(FILES ${PROJECT_BINARY_DIR}/bitlane-config-version.cmake DESTINATION ${package_dir})

# Requires.private would make every user install those libraries' headers, which ours do not need.
file(RELATIVE_PATH prefix_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" prefix_from_pkgconfig ${prefix_from_pkgconfig})
list(JOIN BITLANE_LIBS_LDFLAGS " " private_libraries)
configure_file(cmake/bitlane.pc.in bitlane.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/bitlane.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# Their writer links the program's command tables, so it must be able to run here.
if(NOT CMAKE_CROSSCOMPILING)
  add_executable(write_manual tools/write_manual.c
                 "$<FILTER:$<TARGET_OBJECTS:bitlane>,EXCLUDE,/main\\.c>")
  target_include_directories(write_manual PRIVATE cli)
  target_compile_options(write_manual PRIVATE ${BITLANE_WARNINGS})
  target_link_libraries(write_manual PRIVATE $<TARGET_PROPERTY:bitlane,LINK_LIBRARIES>)

  set(manual_dir ${PROJECT_BINARY_DIR}/manual)
  set(manual_files ${manual_dir}/bitlane.1 ${manual_dir}/bitlane ${manual_dir}/_bitlane)
  file(MAKE_DIRECTORY ${manual_dir})
  add_custom_command(OUTPUT ${manual_files} COMMAND write_manual ${manual_files}
                     DEPENDS write_manual VERBATIM)
  add_custom_target(bitlane_manual ALL DEPENDS ${manual_files})
  add_dependencies(installable bitlane_manual)

  install(FILES ${manual_dir}/bitlane.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${manual_dir}/bitlane DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  # Under /usr, Debian's zsh searches only the second.
  foreach(folder site-functions vendor-completions)
    install(FILES ${manual_dir}/_bitlane DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder})
  endforeach()
endif()
