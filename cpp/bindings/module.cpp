#include "conversions.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The C++ core of invcov. Private: use the functions of the package.";
  invcov::bindings::bind_runtime(module);
  invcov::bindings::bind_covariance(module);
  invcov::bindings::bind_solvers(module);
}
