#pragma once

#include "clime/admm/spectrum.hpp"
#include "clime/working_sets.hpp"
#include "invcov/clime.hpp"

namespace invcov::detail {

/// Solves CLIME columns by ADMM, in blocks that are dealt to the threads (Wang et al. 2013). Within a team
/// the blocks come one after another, and the threads share each block's products.
class AdmmColumns {
 public:
  static constexpr Index kDefaultIterations = 20000;

  AdmmColumns(Shard shard, const Weights& weights, const ClimeOptions& options);

  /// Each solution's residual covers all rows, and its pivots are ADMM iterations.
  void solve(Run& run, double alpha, std::vector<ColumnTask>& tasks);

 private:
  class BlockSolve;

  Shard shard_;
  const Weights& weights_;
  bool as_printed_;
  Index block_size_;
  double rho_;
  double tol_;
  Index max_iter_;
  std::optional<Spectrum> spectrum_;
};

}  // namespace invcov::detail
