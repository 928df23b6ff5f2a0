#include "clime/admm/crossover.hpp"

namespace invcov::detail {
namespace {

constexpr Index kFewestAdded = 16;
constexpr double kNearlyTight = 0.8;

ColumnSolution solve_restricted(Run& run, const Block& block, const Weights& weights, SimplexLimits limits,
                                const ColumnTask& task) {
  const Indices& variables = task.variables;
  const std::shared_ptr<const Form> form = block.shard.restricted(variables);
  const Weights restricted_weights(submatrix(weights.listed(), variables), length(variables));
  const Indices all = index_range(length(variables));
  ColumnProblem problem;
  problem.reset(*form, restricted_weights,
                std::lower_bound(variables.begin(), variables.end(), task.column) - variables.begin(), all,
                nullptr);
  ColumnSolution solution =
      Simplex().solve(run, problem, block.alpha, nullptr, limits.max_pivots, limits.tolerance);
  const double noise = ray_noise(*form, solution.ray);
  for (double& value : solution.ray.values) value /= noise;
  for (SparseVector* vector : {&solution.primal, &solution.dual, &solution.ray}) {
    for (Index& index : vector->indices) index = variables[index];
  }
  return solution;
}

}  // namespace

void scatter(const Shard& shard, const SparseVector& vector, Eigen::Ref<Vector> out) {
  for (Index k = 0; k < length(vector.indices); ++k) {
    if (const Index row = shard.row_of(vector.indices[k]); row >= 0) out[row] = vector.values[k];
  }
}

SparseMatrix collect_columns(const Shard& shard, const Matrix& vectors, const Indices& chosen) {
  Entries entries;
  for (const Index k : chosen) {
    for (Index row = 0; row < shard.held(); ++row) {
      if (vectors(row, k) != 0) entries.push_back({shard.variable(row), k, vectors(row, k)});
    }
  }
  return from_entries(shard.total(), vectors.cols(), shard.gather(std::move(entries)));
}

void widen_working_sets(const Block& block, const Certificate& certificate,
                        const std::vector<ColumnTask*>& tasks) {
  const Shard& shard = block.shard;
  Entries added;
  for (Index k = 0; k < block.width(); ++k) {
    const Indices& known = tasks[k]->variables;
    const auto add_largest = [&](const auto& scores, double level) {
      Collector collector(level, kFewestAdded + length(known) / 8);
      for (Index row = 0; row < shard.held(); ++row) {
        const double score = std::abs(scores[row]);
        if (score > collector.level() &&
            !std::binary_search(known.begin(), known.end(), shard.variable(row))) {
          collector.offer(row, 0, score);
        }
      }
      for (const Hit& hit : collector.finish().hits) added.push_back({shard.variable(hit.row), k, 1});
    };
    Vector pull = certificate.pull.col(k);
    const SparseVector& weights = block.columns[k].weights;
    for (Index m = 0; m < length(weights.indices); ++m)
      pull[weights.indices[m]] /= std::max(weights.values[m], 1e-100);
    add_largest(certificate.primal.col(k), 0);
    add_largest(certificate.dual.col(k), 0);
    add_largest(certificate.slack.col(k), kNearlyTight * block.alpha);
    add_largest(pull, kNearlyTight * std::min(1.0, pull.cwiseAbs().maxCoeff()));
  }
  const SparseMatrix by_column = from_entries(shard.total(), block.width(), shard.gather(std::move(added)));
  for (Index k = 0; k < block.width(); ++k) tasks[k]->include(column_of(by_column, k).indices);
}

Indices cross_over(Run& run, const Block& block, const Weights& weights, SimplexLimits limits,
                   const std::vector<ColumnTask*>& tasks) {
  const Shard& shard = block.shard;
  std::vector<ColumnSolution> solutions(tasks.size());
  Matrix primal = Matrix::Zero(shard.held(), block.width()), dual = primal, outcomes(2, block.width());
  for (Index k = 0; k < block.width(); ++k) {
    solutions[k] = solve_restricted(run, block, weights, limits, *tasks[k]);
    scatter(shard, solutions[k].primal, primal.col(k));
    scatter(shard, solutions[k].is_infeasible() ? solutions[k].ray : solutions[k].dual, dual.col(k));
    outcomes.col(k) << solutions[k].is_infeasible(), solutions[k].alpha;
    run.poll();
  }
  shard.maximum(outcomes);
  const Certificate certificate(run, block, std::move(primal), std::move(dual));
  widen_working_sets(block, certificate, tasks);

  Indices failed;
  for (Index k = 0; k < block.width(); ++k) {
    // An infeasible column passes once its ray is one, and its last solution shows that the limit is exact.
    const bool infeasible = outcomes(0, k) > 0;
    const bool passes = infeasible ? certificate.largest_pull[k] <= 1 &&
                                         certificate.largest_slack[k] <= outcomes(1, k) + limits.tolerance
                                   : certificate.residual(k) <= limits.tolerance;
    if (!passes) {
      failed.push_back(k);
      continue;
    }
    tasks[k]->solution = std::move(solutions[k]);
    if (!infeasible) tasks[k]->solution.residual = certificate.residual(k);
  }
  return failed;
}

}  // namespace invcov::detail
