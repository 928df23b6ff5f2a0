#pragma once

#include "dtrace/working_set.hpp"

namespace invcov::detail {

/// Checks the optimality conditions |(ST + TS)_ij / 2| <= alpha w_ij of all pairs outside the working
/// set, while looking at few of them.
///
/// A scan keeps the largest gradients as candidates, and bounds the rest by a level. Since then, a
/// gradient can have moved by at most (travel_i sqrt(S_jj) + travel_j sqrt(S_ii)) / 2, where travel_j
/// adds up the lengths, in the norm of S, of the steps of column j. So only candidates whose bound has
/// reached alpha are recomputed, and only columns that have travelled far are scanned again.
class Sieve {
 public:
  Sieve(const Form& form, const Weights& weights);

  /// Accounts for the step from the last estimate to this one.
  void move_to(Run& run, SparseMatrix estimate);
  const SparseMatrix& estimate() const { return estimate_; }

  /// Scans what is needed to be sure of the pairs that are not candidates. Returns false if nothing was.
  bool scan_where_unsure(Run& run, double alpha);
  /// Whether those pairs are known to satisfy their conditions.
  bool is_sure(double alpha) const { return unsure_columns(alpha).empty(); }

  /// The candidates outside the working set that violate their condition, each with its violation.
  Entries violators(Run& run, double alpha, const WorkingSet& set);

 private:
  struct Candidate {
    Hit pair;  // Its bound is on |gradient|, less the drift at the time it was computed.
    double weight;
  };

  double drift(const Hit& pair) const {
    return (travel_[pair.row] * deviations_[pair.col] + travel_[pair.col] * deviations_[pair.row]) / 2;
  }
  Indices unsure_columns(double alpha) const;
  void merge_candidates(std::vector<Candidate> fresh);

  const Form& form_;
  const Weights& weights_;
  Vector deviations_;
  SparseMatrix estimate_;
  Vector travel_;
  Vector travel_at_scan_;
  double level_ = kInfinity;
  Index capacity_;
  std::vector<Candidate> candidates_;  // Ordered by column, then row.
};

}  // namespace invcov::detail
