#include "distributed/column_blocks.hpp"

#include "clime/assemble.hpp"

namespace invcov::detail {
namespace {

Covariance outline_of(const CovarianceState& held, const Shard& shard) {
  Matrix values = Matrix::Zero(shard.total(), 2);
  for (Index row = 0; row < shard.held(); ++row)
    values.row(shard.variable(row)) << held.form->diagonal()[row], held.units[row];
  shard.sum(values);
  auto state = std::make_shared<CovarianceState>(held);
  state->form = make_sparse_form(diagonal_matrix(values.col(0)));
  state->units = values.col(1);
  return Covariance(std::move(state));
}

}  // namespace

CovariancePart::CovariancePart(Covariance held, Indices variables, Index total, Team& team)
    : covariance(std::move(held)),
      shard(*covariance.state().form, std::move(variables), total, team),
      outline(outline_of(covariance.state(), shard)) {}

ColumnBlocks::ColumnBlocks(const Covariance& covariance, const ClimeOptions& options)
    : ColumnBlocks(covariance, Shard(*covariance.state().form), options) {}

ColumnBlocks::ColumnBlocks(const CovariancePart& part, const ClimeOptions& options)
    : ColumnBlocks(part.outline, part.shard, options) {
  if (!admm_) throw InvalidInput("a process grid needs an ADMM solver");
}

ColumnBlocks::ColumnBlocks(const Covariance& covariance, Shard shard, const ClimeOptions& options)
    : Solver(covariance, options,
             options.solver == ClimeSolver::kSimplex ? 10000 + 20 * covariance.size()
                                                     : AdmmColumns::kDefaultIterations),
      shard_(std::move(shard)),
      exact_(form(), weights(), {max_iter(), std::min(tol(), 1e-9)}) {
  if (options.solver != ClimeSolver::kSimplex) admm_.emplace(shard_, weights(), options);
}

void ColumnBlocks::choose(Indices columns, Result start) {
  const auto is_outside = [&](Index column) { return column < 0 || column >= size(); };
  if (std::any_of(columns.begin(), columns.end(), is_outside)) throw InvalidInput("a column is out of range");
  if (start.columns.cols != 0 && start.columns.cols != length(columns))
    throw InvalidInput("warm_start was solved for other columns");
  columns_ = std::move(columns);
  start_from(std::move(start));
}

Result ColumnBlocks::minimize(Run& run, double alpha) {
  const Result* last = previous();
  std::vector<ColumnTask> tasks(columns_.size());
  for (Index k = 0; k < length(tasks); ++k) {
    tasks[k].column = columns_[k];
    if (alpha >= 1) tasks[k].solution.residual = 0;
    if (last && last->dual.cols == length(tasks))
      tasks[k].start = {column_of(last->columns, k), column_of(last->dual, k), last->alpha, {}, 0, 0};
  }
  run.begin_stage("solving columns", static_cast<double>(tasks.size()));
  if (alpha < 1) admm_ ? admm_->solve(run, alpha, tasks) : exact_.solve(run, alpha, tasks);
  ColumnCollection collection(size(), weights());
  for (const ColumnTask& task : tasks) collection.add(task.column, task.solution);
  return collection.finish(form(), alpha);
}

// The value that one process gets from a scan: the largest |S_ij| (1 / S_ii + 1 / S_jj) / 2 decides it.
double ColumnBlocks::largest_alpha(Run& run) {
  constexpr Index kWidth = 64;
  const Vector& variances = form().diagonal();
  double largest = 0;
  Matrix products;
  for (Index first = 0; first < length(columns_); first += kWidth) {
    const IndexSpan columns = IndexSpan(columns_).slice(first, kWidth);
    Matrix identity = Matrix::Zero(shard_.held(), columns.size());
    for (Index k = 0; k < columns.size(); ++k) {
      if (const Index row = shard_.row_of(columns[k]); row >= 0) identity(row, k) = 1;
    }
    shard_.multiply(run, identity, products);
    for (Index k = 0; k < columns.size(); ++k) {
      for (Index row = 0; row < shard_.held(); ++row) {
        const Index i = shard_.variable(row), j = columns[k];
        if (i == j) continue;
        largest = std::max(largest, std::abs(products(row, k)) * (1 / variances[i] + 1 / variances[j]) / 2);
      }
    }
    run.poll();
  }
  largest = shard_.maximum(largest);
  return largest / (1 + largest);
}

}  // namespace invcov::detail
