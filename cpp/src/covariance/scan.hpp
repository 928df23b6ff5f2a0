// A scan looks at all entries of a product with S and reports the large ones. It may work in low
// precision, so it reports upper bounds, which callers refine where they matter.
#pragma once

#include <cstdint>

#include "covariance/weights.hpp"

namespace invcov::detail {

struct Hit {
  std::int32_t row;
  std::int32_t col;
  double bound;  ///< At least |entry| / weight.
};

struct Scan {
  std::vector<Hit> hits;  ///< Ordered by column, then row.
  /// Every other entry has |entry| / weight at most this. It exceeds the level that was asked for if
  /// the hits overflowed their capacity, and is infinite if the run became overdue.
  double level = 0;
};

/// Asks for the pairs row < col where (ST + TS) / 2 is large. Pairs that are stored in T, and pairs of
/// weight 0, are left to the caller: the scan says nothing about them.
struct PairRequest {
  const SparseMatrix* estimate = nullptr;  ///< T, symmetric. Null stands for the identity.
  const Weights* weights = nullptr;        ///< Null stands for all ones.
  double level = 0;
  Index capacity = 0;                 ///< At most this many of the largest are kept.
  const Indices* touching = nullptr;  ///< If given, only pairs with one of these (increasing) variables.
  const Indices* groups = nullptr;    ///< If given, only pairs whose labels here differ.
  Index part = 0;                     ///< Scan only this share, of `parts`, of the tiles.
  Index parts = 1;
};

/// Asks for the rows where S times a sparse vector is large.
struct ColumnRequest {
  const SparseVector* vector = nullptr;
  const Indices* known_rows = nullptr;  ///< Increasing rows to skip. They include the vector's support.
  const Weights* weights = nullptr;     ///< Null stands for all ones. Rows of weight 0 must be known.
  Index weight_column = 0;
  double level = 0;
  Index capacity = 0;
};

/// Keeps the largest hits, raising its level as it fills.
class Collector {
 public:
  Collector(double level, Index capacity) : capacity_(std::max<Index>(capacity, 1)) { scan_.level = level; }

  double level() const { return scan_.level; }

  void offer(Index row, Index col, double bound) {
    if (bound <= scan_.level) return;
    scan_.hits.push_back({static_cast<std::int32_t>(row), static_cast<std::int32_t>(col), bound});
    if (length(scan_.hits) > 2 * capacity_) trim();
  }
  void abandon() { scan_.level = kInfinity; }
  void merge(const Scan& other);
  void merge(const Collector& other) { merge(other.scan_); }

  /// Only among equal bounds does the result depend on the order of the offers.
  Scan finish();

 private:
  void trim();

  Index capacity_;
  Scan scan_;
};

}  // namespace invcov::detail
