#include "dtrace/newton_system.hpp"

#include "linalg/cholesky.hpp"

namespace invcov::detail {
namespace {

constexpr Index kMostSteps = 2000;
constexpr Index kLargestFactorized = 3000;

}  // namespace

bool conjugate_gradients(Run& run, ReducedProblem& problem, const Vector& mask, double damping,
                         Index max_steps, Vector& x, Vector& residual, const IsAccurate& is_accurate) {
  const Vector inverse_metric = problem.curvature().cwiseInverse();
  Vector direction = residual.cwiseProduct(inverse_metric), product;
  double squared_norm = residual.dot(direction);
  for (Index step = 0; !is_accurate(std::sqrt(squared_norm)); ++step) {
    if (step >= max_steps || run.out_of_time()) return false;
    problem.multiply(run, direction, product, &mask);
    product += damping * problem.curvature().cwiseProduct(direction);
    const double curvature = direction.dot(product);
    if (!(curvature > 0)) return false;
    x += squared_norm / curvature * direction;
    residual -= squared_norm / curvature * product;
    const double next_norm = residual.cwiseAbs2().dot(inverse_metric);
    direction = residual.cwiseProduct(inverse_metric) + next_norm / squared_norm * direction;
    squared_norm = next_norm;
  }
  return true;
}

void NewtonSystem::solve(Run& run, const Vector& mask, double damping, Vector& x, Vector& residual,
                         const IsAccurate& is_accurate) {
  Indices unknowns;
  for (Index k = 0; k < mask.size(); ++k) {
    if (mask[k] != 0) unknowns.push_back(k);
  }
  const Index count = length(unknowns);
  if (count <= kLargestFactorized) {
    const Index break_even = std::min(20 + count * count * (count + 500) / 30 / problem_.work(), kMostSteps);
    if (!is_ill_conditioned_ &&
        conjugate_gradients(run, problem_, mask, damping, break_even, x, residual, is_accurate))
      return;
    is_ill_conditioned_ = true;
    if (run.out_of_time() || solve_directly(run, unknowns, damping, x, residual)) return;
  }
  conjugate_gradients(run, problem_, mask, damping, kMostSteps, x, residual, is_accurate);
}

bool NewtonSystem::solve_directly(Run& run, const Indices& unknowns, double damping, Vector& x,
                                  const Vector& residual) const {
  Matrix factor = problem_.dense_block(unknowns);
  factor.diagonal() *= 1 + damping;
  if (!cholesky(run, factor)) return false;
  Vector step = residual(unknowns);
  const Index count = step.size();
  for (Index k = 0; k < count; ++k) {
    step[k] /= factor(k, k);
    step.tail(count - k - 1) -= step[k] * factor.col(k).tail(count - k - 1);
  }
  for (Index k = count - 1; k >= 0; --k) {
    step[k] = (step[k] - factor.col(k).tail(count - k - 1).dot(step.tail(count - k - 1))) / factor(k, k);
  }
  x(unknowns) += step;
  return true;
}

}  // namespace invcov::detail
