cmake_minimum_required(VERSION 3.18)
project(bitlane VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "A virtual lab bench for serial-link hardware")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(BITLANE_PROGRAM "Build the bitlane command" ${is_top_level})
option(BITLANE_INSTALL "Build all that is installed, the command included" ${is_top_level})
option(BITLANE_TESTS "Build the tests" OFF)
option(BITLANE_BENCH "Build the benchmarks" OFF)
option(BITLANE_WERROR "Treat warnings as errors" OFF)
set(BITLANE_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
if(is_top_level)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
  endif()
  set(CMAKE_C_FLAGS_RELEASE "-O2 -g1 -DNDEBUG")
  set(CMAKE_C_FLAGS_DEBUG "-O1 -g1")
else()
  # A project that names no build type still gets a fast simulator.
  add_compile_options($<$<CONFIG:>:-O2>)
endif()

# Fused multiply-add would make results depend on the instruction set.
add_compile_options(-ffp-contract=off)
add_compile_definitions(_GNU_SOURCE BL_VERSION_TEXT="${PROJECT_VERSION}")
if(BITLANE_SANITIZE)
  add_compile_options(-fsanitize=${BITLANE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${BITLANE_SANITIZE})
endif()

set(BITLANE_WARNINGS -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
    -Wmissing-prototypes -Wvla -Wformat=2 -Wno-format-truncation -Wundef -Wcast-qual
    -Wwrite-strings -Wno-missing-field-initializers $<$<BOOL:${BITLANE_WERROR}>:-Werror>)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
set(BITLANE_PACKAGES yaml-0.1 jansson libpcap libpng cairo kissfft-float sndfile libzip)
pkg_check_modules(BITLANE_LIBS REQUIRED IMPORTED_TARGET ${BITLANE_PACKAGES})

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS drivers/*.c src/*.c)
set(x86_sources ${library_sources})
list(FILTER x86_sources INCLUDE REGEX "/x86/[^/]*$")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(${x86_sources} PROPERTIES
                              COMPILE_OPTIONS "-O3;-mavx2;-mbmi;-mbmi2;-mpclmul;-mpopcnt;-mlzcnt")
  list(FILTER x86_sources INCLUDE REGEX "_avx512\\.c$")
  set_property(SOURCE ${x86_sources} APPEND PROPERTY
               COMPILE_OPTIONS -mavx512bw -mavx512vl -mavx512vbmi -mavx512dq -mgfni -mvpclmulqdq)
else()
  list(FILTER library_sources EXCLUDE REGEX "/x86/[^/]*$")
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  set(arm_sources ${library_sources})
  list(FILTER arm_sources INCLUDE REGEX "/arm/[^/]*$")
  set_source_files_properties(${arm_sources} PROPERTIES COMPILE_OPTIONS -O3)
  set_property(SOURCE src/codes/arm/crc32.c APPEND PROPERTY COMPILE_OPTIONS -march=armv8-a+crc)
else()
  list(FILTER library_sources EXCLUDE REGEX "/arm/[^/]*$")
endif()

# Where an installed program finds the library that it preloads into Linux programs.
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_LIBDIR}/bitlane)
set_source_files_properties(src/exec/folder.c PROPERTIES
                            COMPILE_DEFINITIONS LIBRARY_FROM_PROGRAM="${library_from_program}")

include(cmake/embed.cmake)
embed_files(library_sources bl_page_styles ${PROJECT_SOURCE_DIR}/src/report/html/page.css)
embed_files(library_sources bl_schema_outline ${PROJECT_SOURCE_DIR}/src/report/schema.json)

add_library(bitlane_static STATIC ${library_sources})
set_target_properties(bitlane_static PROPERTIES OUTPUT_NAME bitlane)
target_include_directories(bitlane_static PUBLIC include drivers src)
target_compile_definitions(bitlane_static PUBLIC BL_BUILT_IN)
target_compile_options(bitlane_static PRIVATE ${BITLANE_WARNINGS})
target_link_libraries(bitlane_static PUBLIC PkgConfig::BITLANE_LIBS Threads::Threads m
                      ${CMAKE_DL_LIBS})

# What an enclosing project links: the library, with only its public headers in sight.
add_library(bitlane_public INTERFACE)
target_include_directories(bitlane_public INTERFACE include drivers)
target_link_libraries(bitlane_public INTERFACE $<LINK_ONLY:bitlane_static>)
add_library(bitlane::bitlane ALIAS bitlane_public)

if(BITLANE_PROGRAM OR BITLANE_INSTALL)
  pkg_check_modules(BITLANE_UV REQUIRED IMPORTED_TARGET libuv)
  file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.c)
  file(GLOB examples CONFIGURE_DEPENDS examples/*.yaml examples/firmware/*.* examples/jtag/*.*
       examples/part/*.* examples/card/*.* examples/linux/gx3190_linux.*)
  list(FILTER examples INCLUDE REGEX "\\.(yaml|c|h|ld|txt|svf|cfg|csv|map|py|ini)$")
  embed_files(cli_sources example_files ${examples})
  set(contract_headers error.h values.h part.h plugin.h)
  list(TRANSFORM contract_headers PREPEND ${PROJECT_SOURCE_DIR}/include/bitlane/)
  embed_files(cli_sources contract_headers ${contract_headers} ${PROJECT_SOURCE_DIR}/drivers/bl_bus.h)
  add_executable(bitlane ${cli_sources})
  target_compile_options(bitlane PRIVATE ${BITLANE_WARNINGS})
  target_link_libraries(bitlane PRIVATE bitlane_static PkgConfig::BITLANE_UV)
  add_executable(bitlane::program ALIAS bitlane)

  if(BITLANE_INSTALL)
    include(cmake/install.cmake)
  endif()
  add_subdirectory(hdl)
  add_subdirectory(preload)
endif()
if(BITLANE_INSTALL AND is_top_level)
  include(cmake/package.cmake)
endif()

if(BITLANE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples/firmware)
  add_subdirectory(examples/part)
  if(NOT CMAKE_CROSSCOMPILING)
    add_subdirectory(examples/card)
    add_subdirectory(examples/linux)
    add_subdirectory(examples/unicorn)
  endif()
endif()
if(BITLANE_TESTS OR BITLANE_SANITIZE MATCHES "fuzzer")
  add_subdirectory(tests/fuzz)
endif()
if(BITLANE_BENCH)
  add_subdirectory(bench)
endif()
