// CLIME (Cai, Liu and Luo 2011) is one linear program for each column. They are solved in batches.
#include "clime/admm/admm.hpp"
#include "clime/assemble.hpp"
#include "clime/refit.hpp"
#include "linalg/text.hpp"
#include "solver/factories.hpp"

namespace invcov::detail {
namespace {

// Enough columns that the last rounds of a batch still fill the tiles of a scan.
constexpr Index kColumnsPerBatch = 8192;
constexpr double kBytesPerNonzero = 100;  // With the copies that a result goes through.

class ClimeColumns final : public Solver {
 public:
  ClimeColumns(const Covariance& covariance, const ClimeOptions& options)
      : Solver(covariance, options,
               options.solver == ClimeSolver::kSimplex ? 10000 + 20 * covariance.size()
                                                       : AdmmColumns::kDefaultIterations),
        all_columns_(options.columns.empty()),
        columns_(all_columns_ ? index_range(size()) : options.columns),
        // The simplex is exact, so a loose tolerance saves nothing.
        exact_(form(), weights(), {max_iter(), std::min(tol(), 1e-9)}) {
    if (options.solver != ClimeSolver::kSimplex) {
      admm_.emplace(Shard(form()), weights(), options);
    } else if (options.block_size != 0 || options.rho != 0) {
      throw InvalidInput("the simplex cannot honour block_size or rho, which are for ADMM");
    }
    for (const Index column : columns_) {
      if (column < 0 || column >= size()) {
        throw InvalidInput(text("columns must lie between 0 and ", size() - 1, ", but one is ", column));
      }
    }
  }

  // The diagonal b = (1 - alpha) e_j / S_jj is feasible while (1 - alpha) |S_ij| / S_jj <= alpha.
  double largest_alpha(Run& run) override {
    const SparseMatrix diagonal = diagonal_matrix(form().diagonal().cwiseInverse());
    const double largest = largest_pair(run, form(), &diagonal, nullptr);
    return largest / (1 + largest);
  }

 private:
  Index variable_of(Index k) const override { return k < length(columns_) ? columns_[k] : k; }

  Result minimize(Run& run, double alpha) override {
    ColumnCollection collection(size(), weights());
    run.begin_stage("solving columns", static_cast<double>(columns_.size()));
    for (Index first = 0; first < length(columns_); first += kColumnsPerBatch) {
      std::vector<ColumnTask> tasks;
      for (Index k = first; k < std::min(first + kColumnsPerBatch, length(columns_)); ++k) {
        tasks.push_back({columns_[k], {}, previous_column(k), {}});
      }
      if (weights().is_restriction()) {
        run.parallel_for(length(tasks), [&](Index k, int) {
          tasks[k].solution = refit_column(form(), weights(), tasks[k].column);
        });
      } else if (alpha >= 1) {
        for (ColumnTask& task : tasks) task.solution.residual = 0;
      } else if (!run.overdue()) {
        admm_ ? admm_->solve(run, alpha, tasks) : exact_.solve(run, alpha, tasks);
      }
      for (const ColumnTask& task : tasks) collection.add(task.column, task.solution);
      const double scale_up =
          static_cast<double>(columns_.size()) / static_cast<double>(first + length(tasks));
      run.require_memory(kBytesPerNonzero * static_cast<double>(collection.nonzeros()) * scale_up,
                         text("judging by its first columns, the result of CLIME at alpha = ", alpha),
                         "raise alpha, or solve fewer columns");
    }
    Result result = collection.finish(form(), alpha);
    if (all_columns_) result.precision = symmetrize_by_smaller(result.columns);
    return result;
  }

  std::optional<ColumnSolution> previous_column(Index k) const {
    const Result* last = previous();
    if (!last || last->columns.cols != length(columns_) || last->dual.cols != length(columns_))
      return std::nullopt;
    return ColumnSolution{column_of(last->columns, k), column_of(last->dual, k), last->alpha, {}, 0, 0};
  }

  bool all_columns_;
  Indices columns_;
  ExactColumns exact_;
  std::optional<AdmmColumns> admm_;
};

}  // namespace

std::unique_ptr<Solver> make_solver(const Covariance& covariance, const ClimeOptions& options) {
  return std::make_unique<ClimeColumns>(covariance, options);
}

}  // namespace invcov::detail
