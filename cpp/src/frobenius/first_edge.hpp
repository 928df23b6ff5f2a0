#pragma once

#include "sylvester/quadratic.hpp"

namespace invcov::detail {

/// The largest alpha at which a penalised pair violates its condition at the best diagonal estimate.
/// Zero if there is none.
double first_edge_alpha(Run& run, const Quadratic& loss, const Packed& weights);

}  // namespace invcov::detail
