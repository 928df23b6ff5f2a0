// Algorithm 2 of Chen and Gu, with penalties chosen to leave a few more entries than the budgets.
#pragma once

#include "regression/data.hpp"
#include "regression/precision.hpp"

namespace invcov::detail::regression {

/// The lasso of every response, with one penalty on the scaled coefficients or on those in the data's units.
Entries lasso_start(Run& run, const Data& data, Index n_coef, bool standardize);

/// The graphical lasso of the residuals' correlations or of their covariances in the data's units.
Entries glasso_start(PrecisionBlock& block, const Data& data, Index n_edges, bool standardize);

}  // namespace invcov::detail::regression
