// ADMM on the dual: maximise b'y subject to B'y = v and |v| <= w. The multiplier of B'y = v is z.
#include "l1l1/normal_equations.hpp"
#include "l1l1/solvers.hpp"

namespace invcov::detail::pursuit {
namespace {

constexpr double kPenalty = 0.5;
constexpr double kRelaxation = 1.6;

}  // namespace

void dual_admm(const Problem& problem, Monitor& monitor) {
  NormalEquations equations(problem);
  if (monitor.is_done() || !equations.factorize(Vector::Ones(problem.size()))) return;
  Vector z = Vector::Zero(problem.size()), v = z;
  NormalEquations::Solution step;
  do {
    step = equations.solve(problem.times(v - z / kPenalty) + problem.b / kPenalty);
    const Vector unclipped = kRelaxation * step.products + (1 - kRelaxation) * v + z / kPenalty;
    v = unclipped.cwiseMin(problem.weights).cwiseMax(-problem.weights);
    z = kPenalty * (unclipped - v);
  } while (monitor.step(z, step.y));
}

}  // namespace invcov::detail::pursuit
