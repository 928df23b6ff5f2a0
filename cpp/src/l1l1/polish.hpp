#pragma once

#include "l1l1/bounds.hpp"

namespace invcov::detail::pursuit {

/// Solves the optimality conditions as equations, taking the support of z for that of a solution, and
/// offers the points nearest to z and y. If the guess is right, that closes the gap to rounding error.
void polish(const Problem& problem, const Vector& z, const Vector& y, Bounds& bounds);

}  // namespace invcov::detail::pursuit
