// The cone of positive semidefinite matrices.
#pragma once

#include "sylvester/packed.hpp"

namespace invcov::detail {

/// The least N that makes `matrix` + N semidefinite, in the Frobenius norm of diag(scale) N diag(scale).
/// N is itself semidefinite.
Packed negative_part(Run& run, const Packed& matrix, const Vector& scale);

/// Raises the diagonal of each connected component by the least multiple of 1 / scale^2 that makes it
/// semidefinite to rounding. Returns the largest multiple.
double raise_to_semidefinite(Run& run, Packed& matrix, const Vector& scale);

}  // namespace invcov::detail
