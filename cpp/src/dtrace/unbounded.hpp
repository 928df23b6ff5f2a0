// The D-trace objective is unbounded exactly if some symmetric D has SD = 0 and tr D > alpha |D|_off.
#pragma once

#include "dtrace/reduced_problem.hpp"

namespace invcov::detail {

/// Projects a step between iterates on the null space of H, and throws NoSolution if that proves the
/// problem unbounded.
void refuse_if_unbounded(Run& run, ReducedProblem& problem, const Weights& weights, double alpha,
                         Vector step);

/// Throws NoSolution if S is indefinite, since the objective then falls along an eigenvector.
void refuse_if_indefinite(Run& run, const Form& form, const Weights& weights);

}  // namespace invcov::detail
