#pragma once

#include "sylvester/sylvester_step.hpp"

namespace invcov::detail {

/// Minimises the loss plus a linear term over the nonzero entries of `estimate`, by conjugate gradients with
/// the Sylvester step as preconditioner. `slope` is the gradient of that sum at the start. Stops once its
/// magnitude is within `target`, and returns the steps taken.
Index polish(Run& run, Quadratic& quadratic, SylvesterStep& sylvester, Packed slope, double target,
             Index max_steps, Packed& estimate);

}  // namespace invcov::detail
