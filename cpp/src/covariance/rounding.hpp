#pragma once

#include "covariance/form.hpp"

namespace invcov::detail {

/// How far the rounding of S alone can move an entry of S * vectors, where `tight` has an entry. No
/// residual below this can be proved, which matters when variances differ by many orders of magnitude.
double rounding_floor(const Form& form, const SparseMatrix& vectors, const SparseMatrix& tight);

}  // namespace invcov::detail
