// ADMM finds a column's support and tight rows long before it finds their values. Solving the linear
// program on just those gives the exact answer, or a proof that there is none.
#pragma once

#include "clime/admm/block.hpp"
#include "clime/working_sets.hpp"

namespace invcov::detail {

/// Adds to each task's working set the largest entries of its vectors, and their tightest constraints.
void widen_working_sets(const Block& block, const Certificate& certificate,
                        const std::vector<ColumnTask*>& tasks);

/// Solves each task on its working set and checks it on all rows. Those that pass get their solution, and
/// the others a wider working set. Returns the positions of the others.
Indices cross_over(Run& run, const Block& block, const Weights& weights, SimplexLimits limits,
                   const std::vector<ColumnTask*>& tasks);

/// The chosen columns of a matrix over the shard's rows, as sparse vectors over all variables.
SparseMatrix collect_columns(const Shard& shard, const Matrix& vectors, const Indices& chosen);

/// Writes the entries of a sparse vector that the shard holds.
void scatter(const Shard& shard, const SparseVector& vector, Eigen::Ref<Vector> out);

}  // namespace invcov::detail
