#pragma once

#include "clime/column_problem.hpp"

namespace invcov::detail {

/// Solves (Sb - e_j)_B = 0 on the pairs B that a restriction allows in column j. There is no dual.
/// Throws NoSolution if S[B, B] is singular.
ColumnSolution refit_column(const Form& form, const Weights& restriction, Index column);

}  // namespace invcov::detail
