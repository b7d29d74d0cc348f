# Every test_*.c is a cmocka program and every test_*.py a unittest module, named by its path.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC bitlane_static PkgConfig::CMOCKA)

add_executable(play_steps api/play_steps.c)
target_link_libraries(play_steps PRIVATE bitlane_static)

# Those that tests/release/test_other_cpus.py also runs on aarch64.
add_custom_target(kernel_tests)

file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
     test_*.c test_*.py)
foreach(file ${test_files})
  string(REGEX REPLACE "test_([^/]*)$" "\\1" name ${file})
  string(REGEX REPLACE "[/.]" "_" name ${name})
  if(file MATCHES "\\.c$")
    add_executable(${name} ${file})
    target_link_libraries(${name} PRIVATE test_support)
    add_test(NAME ${name} COMMAND ${name})
    if(file MATCHES "^(base|codes|engine|protocols)/|^chips/.*_(cores|shortcuts)")
      add_dependencies(kernel_tests ${name})
    endif()
  else()
    # Without that line, a module would run none of its tests and pass.
    file(STRINGS ${file} entry_point REGEX "^if __name__ == ")
    if(NOT entry_point)
      message(FATAL_ERROR "tests/${file} has no entry point")
    endif()
    add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${file})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT
                         "BITLANE=$<TARGET_FILE:bitlane>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
  endif()
  set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endforeach()

# A program that links the static library looks beside itself for the one that it preloads.
add_dependencies(api_program_c bitlane_exec)
set_target_properties(api_program_c PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
