#pragma once

#include "glasso/column_update.hpp"
#include "linalg/cholesky.hpp"

namespace invcov::detail {

/// Block coordinate ascent on the dual: maximises logdet W subject to |W_ij - S_ij| <= penalty_ij.
///
/// Columns that are not in each other's active sets are updated together, in a wave. Their lassos do
/// not interact, so a wave gives exactly what updating them one by one would, on any number of threads.
class DualAscent {
 public:
  /// `start` is a precision matrix in the block's units, or null.
  DualAscent(Run& run, const GlassoBlock& block, const SparseMatrix* start, SparseInverse& workspace);

  /// Updates each column once, or fewer if time runs out. Returns the largest change of an entry of W,
  /// or nothing if rounding prevents further progress.
  std::optional<double> sweep(Run& run, double lasso_tolerance);

  /// The precision matrix that the columns imply, symmetrised.
  SparseMatrix precision() const;

 private:
  void start_cold(Run& run);
  void start_warm(Run& run, const SparseMatrix& start, SparseInverse& workspace);
  double feasible_step(Run& run, bool towards_diagonal) const;

  Indices next_wave(Indices& pending, Index width);
  Indices reconcile(const Indices& wave, double slack, Indices& pending);
  void commit(Run& run, const Indices& wave, const Indices& accepted);

  const GlassoBlock& block_;
  Matrix dual_;
  std::vector<ColumnState> columns_;
  std::vector<ColumnUpdate> updates_;
  Matrix wave_columns_;
  std::vector<char> in_wave_;
};

}  // namespace invcov::detail
