# Every bench_*.c is one program; run.sh runs them and the bench_*.py scripts.
file(GLOB programs CONFIGURE_DEPENDS bench_*.c)
foreach(file ${programs})
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name} ${file})
  target_compile_options(${name} PRIVATE ${BITLANE_WARNINGS})
  target_link_libraries(${name} PRIVATE bitlane_static)
endforeach()

add_library(count_instructions MODULE qemu/count_instructions.c)
set_target_properties(count_instructions PROPERTIES C_VISIBILITY_PRESET default)
target_compile_options(count_instructions PRIVATE ${BITLANE_WARNINGS})
