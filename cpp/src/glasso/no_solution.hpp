#pragma once

#include "glasso/block.hpp"

namespace invcov::detail {

/// Where no feasible W is definite, the estimates grow without end. Throws NoSolution if a direction that
/// proves it can be found from this one.
void seek_unbounded_direction(Run& run, const GlassoBlock& block, const SparseMatrix& estimate);

/// Throws NoSolution if S is singular or indefinite on these variables, by more than their penalty.
void refuse_if_singular(const GlassoBlock& block, const Indices& variables);

}  // namespace invcov::detail
