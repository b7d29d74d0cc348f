# What `bitlane exec` preloads. It goes into other people's programs, so it has no sanitizers.
file(GLOB preload_sources CONFIGURE_DEPENDS *.c)
add_library(bitlane_exec MODULE ${preload_sources})
target_compile_options(bitlane_exec PRIVATE ${BITLANE_WARNINGS} -Wno-vla -fno-sanitize=all)
target_link_options(bitlane_exec PRIVATE -fno-sanitize=all)
target_link_libraries(bitlane_exec PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(bitlane_exec PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(bitlane bitlane_exec)

if(BITLANE_INSTALL)
  add_dependencies(bitlane_shared bitlane_exec)
  install(TARGETS bitlane_exec LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/bitlane)
endif()
