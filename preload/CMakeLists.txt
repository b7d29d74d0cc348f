# What `bitlane exec` preloads. It goes into other people's programs, so it has no sanitizers.
file(GLOB preload_sources CONFIGURE_DEPENDS *.c)
add_library(bitlane_exec MODULE ${preload_sources})
target_compile_options(bitlane_exec PRIVATE ${BITLANE_WARNINGS} -Wno-vla -fno-sanitize=all)
target_link_options(bitlane_exec PRIVATE -fno-sanitize=all)
target_link_libraries(bitlane_exec PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(bitlane_exec PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(bitlane bitlane_exec)

# The program looks beside itself, as in the build tree, and then here.
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_LIBDIR}/bitlane)
set_property(SOURCE ${PROJECT_SOURCE_DIR}/cli/exec/folder.c TARGET_DIRECTORY bitlane PROPERTY
             COMPILE_DEFINITIONS LIBRARY_FROM_PROGRAM="${library_from_program}")
if(BITLANE_INSTALL)
  install(TARGETS bitlane_exec LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/bitlane)
endif()
