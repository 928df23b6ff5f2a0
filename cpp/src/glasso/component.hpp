#pragma once

#include "glasso/block.hpp"

namespace invcov::detail {

/// A positive definite estimate for one component, with what was measured on its exact inverse.
struct ComponentFit {
  Entries upper;  ///< In the units and numbering of the whole problem.
  double objective = 0;
  double residual = 0;
  Index sweeps = 0;
};

/// `start` is a precision matrix for the whole problem, or null. Throws NoSolution.
ComponentFit solve_component(Run& run, const GlassoBlock& block, const SparseMatrix* start, double tol,
                             Index max_sweeps);

}  // namespace invcov::detail
