#include "conversions.hpp"
#include "regression/solver.hpp"

namespace invcov::bindings {

void bind_regression(py::module_& module) {
  using detail::Run;
  using detail::regression::Solver;
  py::class_<RegressionResult>(module, "RegressionResult")
      .def(py::init<>())
      .def_readwrite("coef", &RegressionResult::coef)
      .def_readwrite("precision", &RegressionResult::precision)
      .def_readonly("intercept", &RegressionResult::intercept)
      .def_readonly("objective", &RegressionResult::objective)
      .def_readonly("objectives", &RegressionResult::objectives)
      .def_readonly("residual", &RegressionResult::residual)
      .def_readonly("iterations", &RegressionResult::iterations)
      .def_readonly("status", &RegressionResult::status);
  py::class_<RegressionOptions>(module, "RegressionOptions")
      .def(py::init<>())
      .def_readwrite("fit_intercept", &RegressionOptions::fit_intercept)
      .def_readwrite("standardize", &RegressionOptions::standardize)
      .def_readwrite("resample", &RegressionOptions::resample)
      .def_readwrite("seed", &RegressionOptions::seed)
      .def_readwrite("tol", &RegressionOptions::tol)
      .def_readwrite("max_iter", &RegressionOptions::max_iter);
  py::class_<Solver>(module, "RegressionSolver")
      .def(py::init([](const Control& control, MatrixView x, MatrixView y, const RegressionOptions& options) {
        const py::gil_scoped_release release;
        Run run(control);
        return std::make_unique<Solver>(run, x, y, options);
      }))
      .def(
          "solve",
          [](const Solver& self, const Control& control, Index n_coef, Index n_edges, double ridge,
             const RegressionResult* start) {
            Run run(control);
            return self.solve(run, n_coef, n_edges, ridge, start);
          },
          WithoutGil());
}

}  // namespace invcov::bindings
