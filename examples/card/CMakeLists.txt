# Builds the daemon against an installed Bitlane:
#   cmake -S . -B build && cmake --build build
# The daemon links only the drivers and libgpiod, so it can be built for a card in the same way.
cmake_minimum_required(VERSION 3.18)
project(routerd LANGUAGES C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GPIOD REQUIRED IMPORTED_TARGET libgpiod<2)

# The drivers' source is beside the examples, and is installed with the program.
find_path(DRIVERS bl_gx3190.c PATHS ${PROJECT_SOURCE_DIR}/../../drivers
          PATH_SUFFIXES ../share/bitlane/drivers share/bitlane/drivers NO_CMAKE_FIND_ROOT_PATH REQUIRED)
file(GLOB driver_sources ${DRIVERS}/bl_gx3190*.c ${DRIVERS}/bl_hotlink*.c)

# `bitlane new` puts the GX3190's port to Linux here. Among the examples it is in another folder.
find_path(PORT gx3190_linux.c HINTS ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/../linux
          NO_CMAKE_FIND_ROOT_PATH REQUIRED)

add_executable(routerd routerd.c hardware.c ${PORT}/gx3190_linux.c ${driver_sources})
target_include_directories(routerd PRIVATE ${DRIVERS} ${PORT})
target_link_libraries(routerd PRIVATE PkgConfig::GPIOD)
