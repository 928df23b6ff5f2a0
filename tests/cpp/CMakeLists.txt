file(GLOB tests CONFIGURE_DEPENDS test_*.cpp)
add_library(invcov_test_objects OBJECT check.cpp optimality.cpp ${tests})
target_link_libraries(invcov_test_objects PUBLIC invcov_internal)
invcov_precompile(invcov_test_objects optimality.hpp)

# The same tests twice: through the shared library's exports, and with Eigen in place of the BLAS.
add_executable(invcov_tests)
target_link_libraries(invcov_tests PRIVATE invcov_test_objects invcov::invcov)
add_executable(invcov_tests_without_blas without_blas.cpp $<TARGET_PROPERTY:invcov,SOURCES>)
target_link_libraries(invcov_tests_without_blas PRIVATE invcov_test_objects)

foreach(test IN LISTS tests)
  cmake_path(GET test STEM name)
  add_test(NAME ${name} COMMAND invcov_tests ${name}.cpp)
  add_test(NAME ${name}_without_blas COMMAND invcov_tests_without_blas ${name}.cpp)
  set_tests_properties(${name} ${name}_without_blas PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1 TIMEOUT 600)
endforeach()
