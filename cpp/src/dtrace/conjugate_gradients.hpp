#pragma once

#include "dtrace/reduced_problem.hpp"

namespace invcov::detail {

/// Preconditioned conjugate gradients for (H + damping diag H) x = b on the unknowns where `mask` is 1.
/// `residual` is b minus that matrix times x, on entry and on return. Before each step, is_done(norm) is
/// asked with the residual's norm in the inverse metric.
template <typename IsDone>
void conjugate_gradients(Run& run, ReducedProblem& problem, const Vector& mask, double damping,
                         Index max_steps, Vector& x, Vector& residual, IsDone is_done) {
  const Vector inverse_metric = problem.curvature().cwiseInverse();
  Vector direction = residual.cwiseProduct(inverse_metric), product;
  double squared_norm = residual.dot(direction);
  for (Index step = 0; step < max_steps && !is_done(std::sqrt(squared_norm)) && !run.out_of_time(); ++step) {
    problem.multiply(run, direction, product, &mask);
    product += damping * problem.curvature().cwiseProduct(direction);
    const double curvature = direction.dot(product);
    if (!(curvature > 0)) return;
    x += squared_norm / curvature * direction;
    residual -= squared_norm / curvature * product;
    const double next_norm = residual.cwiseAbs2().dot(inverse_metric);
    direction = residual.cwiseProduct(inverse_metric) + next_norm / squared_norm * direction;
    squared_norm = next_norm;
  }
}

}  // namespace invcov::detail
