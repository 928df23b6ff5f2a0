// From solved columns to a Result.
#pragma once

#include "clime/working_sets.hpp"
#include "invcov/options.hpp"

namespace invcov::detail {

/// Collects columns, in order, and remembers those that are infeasible.
class ColumnCollection {
 public:
  ColumnCollection(Index size, const Weights& weights);

  void add(Index column, const ColumnSolution& solution);
  Index nonzeros() const { return result_.columns.nonzeros() + result_.dual.nonzeros(); }

  /// The result without its precision matrix. Throws NoSolution if a column was infeasible.
  Result finish(const Form& form, double alpha);

 private:
  const Weights& weights_;
  Result result_;
  Indices infeasible_;
  SparseMatrix rays_;
  double min_alpha_ = 0;
};

/// Keeps the smaller in magnitude of each entry and its mirror image; the upper one on a tie.
SparseMatrix symmetrize_by_smaller(const SparseMatrix& columns);

/// Throws the error for these infeasible columns.
[[noreturn]] void refuse_infeasible(double alpha, Indices columns, double min_alpha, SparseMatrix rays);

}  // namespace invcov::detail
