#include "invcov/l1l1.hpp"

#include "conversions.hpp"

namespace invcov::bindings {

void bind_l1l1(py::module_& module) {
  py::enum_<L1L1Solver>(module, "L1L1Solver")
      .value("auto", L1L1Solver::kAuto)
      .value("bregman_bb", L1L1Solver::kBregmanBb)
      .value("bregman_nesterov", L1L1Solver::kBregmanNesterov)
      .value("linearized_bregman", L1L1Solver::kLinearizedBregman)
      .value("dual_admm", L1L1Solver::kDualAdmm)
      .value("interior_point", L1L1Solver::kInteriorPoint);
  py::class_<L1L1Result>(module, "L1L1Result")
      .def_property_readonly("x", [](const L1L1Result& self) { return to_array(self.x); })
      .def_property_readonly("dual", [](const L1L1Result& self) { return to_array(self.dual); })
      .def_readonly("objective", &L1L1Result::objective)
      .def_readonly("residual", &L1L1Result::residual)
      .def_readonly("iterations", &L1L1Result::iterations)
      .def_readonly("status", &L1L1Result::status)
      .def_readonly("solver", &L1L1Result::solver);
  module.def(
      "l1l1",
      [](const Control& control, MatrixView a, MatrixView b, double rho, L1L1Solver solver, double tol,
         Index max_iter) { return l1l1(a, b, rho, {control, solver, tol, max_iter}); },
      WithoutGil());
}

}  // namespace invcov::bindings
