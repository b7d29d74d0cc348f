# Builds with Bitlane's tests, or alone against an installed Bitlane:
#   cmake -S . -B build && cmake --build build
#   build/run_elf build/card.elf ../firmware/router-card.yaml
cmake_minimum_required(VERSION 3.18)
project(run_elf LANGUAGES C)
if(NOT TARGET bitlane::bitlane)
  find_package(bitlane REQUIRED)
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(UNICORN REQUIRED IMPORTED_TARGET unicorn>=2)
find_program(ARM_GCC arm-none-eabi-gcc REQUIRED)

add_executable(run_elf run_elf.c core.c peripherals.c)
target_link_libraries(run_elf PRIVATE bitlane::bitlane PkgConfig::UNICORN)

set(firmware ${PROJECT_SOURCE_DIR}/../firmware)
set(sources ${firmware}/card.c ${firmware}/hal_cortex_m.c)
function(add_image name)
  add_custom_command(OUTPUT ${name} DEPENDS ${sources} ${firmware}/cortex_m.ld VERBATIM
                     COMMAND ${ARM_GCC} -mcpu=cortex-m0 -mthumb -std=c11 -Os -g -ffreestanding
                             -nostdlib ${ARGN} -T ${firmware}/cortex_m.ld ${sources} -o ${name})
endfunction()

add_image(card.elf)
add_image(card_short_reset.elf -DRESET_US=1000)
add_custom_target(card_images DEPENDS card.elf card_short_reset.elf)
add_dependencies(run_elf card_images)
