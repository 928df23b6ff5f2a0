#pragma once

#include "linalg/sparse.hpp"

namespace invcov::detail {

/// Penalty weights: a sparse list of the pairs that differ from the rest.
class Weights {
 public:
  /// Throws InvalidInput unless `listed` is empty, or size x size, symmetric and nonnegative.
  Weights(SparseMatrix listed, Index size);

  /// Weight 0 on the diagonal and on the stored pairs of `support`, and infinity on all others.
  static Weights restricted_to(const SparseMatrix& support, Index size);

  double at(Index row, Index col) const { return value_at(listed_, row, col, unlisted_); }
  /// The weight of the pairs that are not listed. Scans need it to be 1; a restriction needs no scan.
  double unlisted() const { return unlisted_; }
  bool is_restriction() const { return unlisted_ == kInfinity; }
  /// alpha times the weight. An infinite weight stays infinite at alpha = 0.
  static double penalty(double alpha, double weight) { return weight == kInfinity ? weight : alpha * weight; }

  const SparseMatrix& listed() const { return listed_; }
  /// The pairs above the diagonal with weight 0.
  const Entries& unpenalized() const { return unpenalized_; }
  /// The smallest positive weight off the diagonal, or 1 if that is smaller.
  double lightest() const { return lightest_; }
  bool forces_zeros() const { return forces_zeros_; }

 private:
  SparseMatrix listed_;
  Entries unpenalized_;
  double unlisted_ = 1;
  double lightest_ = 1;
  bool forces_zeros_ = false;
};

}  // namespace invcov::detail
