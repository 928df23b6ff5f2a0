#pragma once

#include "glasso/column_update.hpp"
#include "linalg/cholesky.hpp"

namespace invcov::detail {

/// A positive definite W to start from. It is feasible wherever that is easily had; elsewhere the column
/// updates work their way to feasibility.
struct DualStart {
  ColumnSource column;  ///< It reads the block, and the workspace of a warm start.
  std::vector<ColumnState> states;
};

/// `precision` is an estimate in the block's units to start from, or null.
DualStart make_start(Run& run, const GlassoBlock& block, const SparseMatrix* precision,
                     SparseInverse& workspace);

}  // namespace invcov::detail
