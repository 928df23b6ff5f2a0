#pragma once

#include "glasso/block.hpp"

namespace invcov::detail {

/// What is known of one column of the precision matrix: T_jj = 1 / schur and T_ij = -beta_i / schur.
struct ColumnState {
  SparseVector beta;
  double schur = 1;
};

/// The best column j of the dual matrix W, given the others: a lasso on the gathered active block.
/// One thread's scratch space.
class ColumnUpdate {
 public:
  explicit ColumnUpdate(const GlassoBlock& block) : block_(block), found_(block.size()) {}

  /// Writes the new column to `out` and updates `state`. W stays positive definite with that column,
  /// even if the old one broke its constraints. Returns false if rounding leaves no such column.
  bool compute(Run& run, const Matrix& dual, Index j, double tolerance, ColumnState& state, double* out);

 private:
  double solve_lasso(Run& run, const Matrix& dual, Index j, double tolerance, SparseVector& beta,
                     double* out);
  void solve_on_active(Run& run, const Matrix& dual, Index j, double tolerance, SparseVector& beta);
  bool admit_violators(Index j, double tolerance, const double* column, SparseVector& beta);
  double approach_constraints(Run& run, const Matrix& dual, Index j, SparseVector& beta, double* out);

  const GlassoBlock& block_;
  Vector penalty_;
  Indices found_;
  std::vector<double> gram_, linear_, active_penalty_;
};

}  // namespace invcov::detail
