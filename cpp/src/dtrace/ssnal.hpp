#pragma once

#include "dtrace/reduced_problem.hpp"

namespace invcov::detail {

struct ReducedFit {
  double residual = kInfinity;
  Index iterations = 0;  ///< Sweeps of coordinate descent plus Newton steps.
};

/// Improves x until its violation is within `tolerance`: by coordinate descent while that is quick, then
/// by the semismooth Newton augmented Lagrangian method (Li, Jiang and Sun 2023, Algorithms 2 and 3).
/// Throws NoSolution.
ReducedFit solve_reduced(Run& run, ReducedProblem& problem, const Weights& weights, double alpha,
                         double tolerance, Index max_iterations, Vector& x);

}  // namespace invcov::detail
