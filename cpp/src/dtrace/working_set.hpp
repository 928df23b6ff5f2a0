#pragma once

#include "covariance/form.hpp"

namespace invcov::detail {

/// One column of the estimate, on the rows that may be nonzero.
struct Neighborhood {
  Indices rows;  ///< Increasing; they include the column's own.
  std::vector<double> values;
  Matrix gram;  ///< S[rows, rows], or empty if it is stale or too large to keep.
  /// The residual that the column's component last reached; infinite once the problem has changed.
  double residual = kInfinity;
};

/// The pairs on which the D-trace problem is solved, with the estimate on them. It is symmetric.
class WorkingSet {
 public:
  explicit WorkingSet(const Form& form);

  /// Starts again from the support of a symmetric estimate, less the pairs that are forced to zero.
  void reset(const SparseMatrix& estimate, const Weights& weights);
  /// Adds pairs at zero.
  void add(const Entries& pairs);
  void drop_zeros(const Weights& weights);

  bool contains(Index row, Index col) const;
  Index count_pairs() const;
  std::vector<Indices> components() const;
  SparseMatrix estimate() const;

  /// Brings the Gram blocks up to date, for the smallest columns that fit in O(pn + pairs) memory.
  void refresh_grams(Run& run);

  Neighborhood& operator[](Index col) { return columns_[col]; }

 private:
  void set_rows(Index col, Indices rows);

  const Form& form_;
  std::vector<Neighborhood> columns_;
  std::vector<Indices> gram_rows_;  // The rows for which each stale block was computed.
  std::vector<Matrix> stale_grams_;
};

}  // namespace invcov::detail
