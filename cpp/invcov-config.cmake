# find_package(invcov) gives the target invcov::invcov. The BLAS and OpenMP stay inside the library.
include(CMakeFindDependencyMacro)
if(NOT TARGET Eigen3::Eigen)
  find_dependency(Eigen3 NO_MODULE)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/invcov-targets.cmake")
