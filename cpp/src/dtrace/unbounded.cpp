#include "dtrace/unbounded.hpp"

#include "dtrace/conjugate_gradients.hpp"
#include "linalg/blas.hpp"
#include "linalg/text.hpp"
#include "solver/solver.hpp"

namespace invcov::detail {
namespace {

// D'HD over D' diag(H) D. Rounding alone gives about 1e-16.
constexpr double kNullCurvature = 1e-14;
constexpr Index kMostProjectionSteps = 3000;

bool descends(const ReducedProblem& problem, const Vector& direction) {
  return problem.linear().dot(direction) > (1 + 1e-9) * problem.penalty().dot(direction.cwiseAbs());
}

double squared_length(const ReducedProblem& problem, const Vector& x) {
  return x.cwiseAbs2().dot(problem.curvature());
}

// Solving Hx = 0 by conjugate gradients, from x = direction, removes the part outside the null space.
bool make_null(Run& run, ReducedProblem& problem, Vector& direction) {
  const Vector mask = (direction.array() != 0).cast<double>();
  const double start_length = squared_length(problem, direction);
  Vector residual;
  problem.multiply(run, -direction, residual, &mask);
  conjugate_gradients(run, problem, mask, 0, kMostProjectionSteps, direction, residual, [&](double norm) {
    const double now = squared_length(problem, direction);
    return norm * norm <= 1e-24 * now || now < 1e-3 * start_length;
  });
  problem.multiply(run, direction, residual);
  return descends(problem, direction) &&
         std::abs(direction.dot(residual)) <= kNullCurvature * squared_length(problem, direction);
}

}  // namespace

void refuse_if_unbounded(Run& run, ReducedProblem& problem, const Weights& weights, double alpha,
                         Vector step) {
  if (!descends(problem, step) || !make_null(run, problem, step)) return;
  const Vector sizes = step.cwiseAbs().cwiseProduct(problem.curvature().cwiseSqrt());
  Vector trimmed = (sizes.array() > 1e-6 * sizes.maxCoeff()).select(step, 0);
  if (make_null(run, problem, trimmed)) step = trimmed;

  const SparseMatrix direction = problem.as_matrix(step / problem.linear().dot(step));
  double penalized = 0;
  for_each_entry(direction, [&](Index i, Index j, double value) {
    if (i != j) penalized += weights.at(i, j) * std::abs(value);
  });
  const double min_alpha = penalized > 0 ? 1 / penalized : kInfinity;
  const std::string remedy = penalized > 0 ? text("raise alpha (there is no solution below ", min_alpha, ")")
                                           : "penalise more of their pairs";
  throw NoSolution(text("D-trace has no solution at alpha = ", alpha,
                        ": the objective is unbounded because of linear dependence among {}; ", remedy,
                        ", add a ridge, or drop redundant variables"),
                   variables_by_size(direction), min_alpha, direction);
}

void refuse_if_indefinite(Run& run, const Form& form, const Weights& weights) {
  constexpr Index kLargestDecomposed = 1500;
  if (form.is_semidefinite(run)) return;
  if (weights.forces_zeros()) {
    throw InvalidInput(
        "the covariance is indefinite, so D-trace is not convex and no answer can be proved optimal; add a "
        "ridge");
  }
  std::string where = "", amount = "minus its smallest eigenvalue";
  SparseMatrix direction;
  if (form.size() <= kLargestDecomposed) {
    const Eigenpairs pairs =
        eigenpairs(scaled_block(run, form, index_range(form.size()), Vector::Ones(form.size())));
    direction = from_dense(pairs.vectors.col(0) * pairs.vectors.col(0).transpose());
    where = ", chiefly in {}";
    amount = text(-pairs.values[0], " more");
  }
  throw NoSolution(text("D-trace has no solution at any alpha: the covariance is indefinite", where,
                        "; add a ridge of at least ", amount, ", or use the graphical lasso or CLIME"),
                   variables_by_size(direction), kInfinity, direction);
}

}  // namespace invcov::detail
