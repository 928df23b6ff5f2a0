#pragma once

#include <optional>

#include "covariance/form.hpp"

namespace invcov::detail {

/// A symmetric D with SD = 0 to rounding, near `direction` and dense on these increasing variables.
/// Nothing if their covariance is not singular. `sizes` says how large each variable's entries are, so
/// that the correction falls on those that can bear it.
std::optional<SparseMatrix> project_on_null_space(Run& run, const Form& form, const SparseMatrix& direction,
                                                  const Indices& variables, const Vector& sizes);

}  // namespace invcov::detail
