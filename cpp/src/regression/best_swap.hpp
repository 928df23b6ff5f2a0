#pragma once

#include "regression/data.hpp"
#include "regression/thresholding.hpp"

namespace invcov::detail::regression {

/// The best replacement of one predictor of a response by one of the steepest others. Its gain allows for
/// refitting that response, and is 0 if no swap helps. `scale` and `gradient` are as in Block.
Swap best_swap(Run& run, const Samples& samples, Index response, const SparseVector& coef, double scale,
               const double* gradient);

}  // namespace invcov::detail::regression
