# Builds a part as a plug-in for Bitlane:
#   cmake -S . -B build && cmake --build build && bitlane run board.yaml --plugin build/expander.so
cmake_minimum_required(VERSION 3.18)
project(expander LANGUAGES C)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()

# A plug-in links against nothing, so it needs only the headers. `bitlane new part` puts a copy of
# them in include/, and what is built with that copy loads in every later release.
add_library(expander MODULE expander.c)
set_target_properties(expander PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include/bitlane/part.h)
  target_include_directories(expander PRIVATE include)
else()
  if(NOT TARGET bitlane::bitlane)
    find_package(bitlane REQUIRED)
  endif()
  target_include_directories(expander PRIVATE
                             $<TARGET_PROPERTY:bitlane::bitlane,INTERFACE_INCLUDE_DIRECTORIES>)
endif()
