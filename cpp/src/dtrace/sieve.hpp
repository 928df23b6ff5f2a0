#pragma once

#include "dtrace/working_set.hpp"

namespace invcov::detail {

/// Checks the optimality conditions |(ST + TS)_ij / 2| <= alpha w_ij of all pairs outside the working
/// set, while looking at few of them.
///
/// A scan keeps the largest gradients as candidates, and bounds the rest by a level. If column j has since
/// moved by d_j in the norm of S, a gradient has moved by at most (d_i sqrt(S_jj) + d_j sqrt(S_ii)) / 2.
/// So only candidates whose bound has reached alpha are recomputed, and only columns that have moved far
/// are scanned again.
class Sieve {
 public:
  Sieve(const Form& form, const Weights& weights);

  /// Accounts for the step from the last estimate to this one.
  void move_to(Run& run, SparseMatrix estimate);
  const SparseMatrix& estimate() const { return estimate_; }

  /// Scans what is needed to be sure of the pairs that are not candidates. Returns false if nothing was.
  /// On a path, `behind` is the solution at the alpha before. A full scan is then made ahead of the
  /// estimate, where it serves the next alphas too.
  bool scan_where_unsure(Run& run, double alpha, const SparseMatrix* behind);
  /// Whether those pairs are known to satisfy their conditions.
  bool is_sure(Run& run, double alpha) const { return unsure_columns(run, alpha).empty(); }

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
  Vector distances(Run& run, const SparseMatrix& from, const SparseMatrix& to) const;
  double room(double alpha) const { return (alpha - level_) * weights_.lightest() / deviations_.maxCoeff(); }
  Indices unsure_columns(Run& run, double alpha) const;
  SparseMatrix point_ahead(Run& run, double alpha, const SparseMatrix& behind) const;
  void scan(Run& run, double alpha, const Indices* columns);
  void merge_candidates(std::vector<Candidate> fresh);

  const Form& form_;
  const Weights& weights_;
  Vector deviations_;
  SparseMatrix estimate_;
  Vector travel_;        // The length of each column's way since the last full scan, for the candidates.
  SparseMatrix anchor_;  // Where the last scan was made.
  Vector to_anchor_;     // Each column's way to there, by the scans since its own.
  double level_ = kInfinity;
  Index capacity_;
  std::vector<Candidate> candidates_;  // Ordered by column, then row.
};

}  // namespace invcov::detail
