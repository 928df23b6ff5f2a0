#pragma once

#include "clime/admm/shard.hpp"

namespace invcov::detail {

/// What ADMM needs to know of the eigenvalues of S, computed once.
struct Spectrum {
  Spectrum(Run& run, const Shard& shard);

  double mean = 0;     ///< Of the eigenvalues, and so of the variances.
  double largest = 0;  ///< In magnitude; an upper estimate if there is no basis.
  /// If it is affordable, S = basis' diag(values) basis, plus `rest` times the identity on the complement.
  /// The basis has one column for each variable held. It is empty for a sparse or large dense S.
  Matrix basis;
  Vector values;
  double rest = 0;
};

}  // namespace invcov::detail
