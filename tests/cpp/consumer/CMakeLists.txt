# A user's project. Each .cpp file in PROGRAMS becomes a program and a test. It takes invcov from the
# checkout at INVCOV_SOURCE if that is set, and from an installed copy otherwise.
cmake_minimum_required(VERSION 3.24)
project(consumer LANGUAGES CXX)
enable_testing()

if(INVCOV_SOURCE)
  add_subdirectory(${INVCOV_SOURCE} invcov)
else()
  find_package(invcov REQUIRED)
endif()

file(GLOB programs ${PROGRAMS}/*.cpp)
foreach(program IN LISTS programs)
  cmake_path(GET program STEM name)
  add_executable(${name} ${program})
  target_link_libraries(${name} PRIVATE invcov::invcov)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
