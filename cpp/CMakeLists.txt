set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# Hidden symbols keep the library's Eigen code apart from a caller's, whose flags may differ.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# What the library's own sources, its bindings and its tests compile with.
add_library(invcov_internal INTERFACE)
target_include_directories(invcov_internal INTERFACE include src)
target_link_libraries(invcov_internal INTERFACE invcov_dependencies)
target_compile_features(invcov_internal INTERFACE cxx_std_17)
target_compile_definitions(invcov_internal INTERFACE EIGEN_DONT_PARALLELIZE)
if(NOT MSVC)
  target_compile_options(invcov_internal INTERFACE
    -Wall -Wextra -Wpedantic -Wshadow -Wno-unknown-pragmas -fopenmp-simd $<$<BOOL:${INVCOV_WERROR}>:-Werror>)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "kernels_isa\\.cpp$")
add_library(invcov_objects OBJECT ${sources})
target_link_libraries(invcov_objects PUBLIC invcov_internal)
set(objects $<TARGET_OBJECTS:invcov_objects>)

# The hot loops, once for each instruction set. The library chooses among them at run time.
macro(add_kernels name)
  add_library(invcov_${name}_kernels OBJECT src/linalg/kernels_isa.cpp)
  target_link_libraries(invcov_${name}_kernels PRIVATE invcov_internal)
  target_compile_definitions(invcov_${name}_kernels PRIVATE INVCOV_KERNEL_TABLE=${name}_kernels)
  if(NOT MSVC)
    target_compile_options(invcov_${name}_kernels PRIVATE -fno-trapping-math -ffp-contract=fast ${ARGN})
  endif()
  list(APPEND objects $<TARGET_OBJECTS:invcov_${name}_kernels>)
endmacro()

add_kernels(baseline)
if(NOT MSVC AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mfma)
  target_compile_definitions(invcov_objects PRIVATE INVCOV_X86_DISPATCH)
endif()

if(INVCOV_PYTHON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings} ${objects})
  target_link_libraries(_core PRIVATE invcov_internal)
  install(TARGETS _core DESTINATION invcov)
endif()
