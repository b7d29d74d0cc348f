# Builds with Bitlane's tests, or alone against an installed Bitlane:
#   cmake -S . -B build && cmake --build build
# The tool links only the drivers and libgpiod, so it can be built for a card in the same way.
cmake_minimum_required(VERSION 3.18)
project(xptctl LANGUAGES C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GPIOD REQUIRED IMPORTED_TARGET libgpiod<2)

# The drivers' source is beside the examples, both in the repository and when it is installed.
find_path(DRIVERS bl_gx3190.c PATHS ${PROJECT_SOURCE_DIR}/../../drivers
          PATH_SUFFIXES ../share/bitlane/drivers share/bitlane/drivers NO_CMAKE_FIND_ROOT_PATH REQUIRED)
file(GLOB driver_sources ${DRIVERS}/bl_gx3190*.c)

add_executable(xptctl xptctl.c gx3190_linux.c ${driver_sources})
target_include_directories(xptctl PRIVATE ${DRIVERS})
target_link_libraries(xptctl PRIVATE PkgConfig::GPIOD)
