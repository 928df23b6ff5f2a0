#pragma once

#include "invcov/covariance.hpp"
#include "invcov/errors.hpp"
#include "invcov/path.hpp"

namespace invcov {

struct GlassoOptions : Options {
  /// Add alpha * w_ii * T_ii to the penalty.
  bool penalize_diagonal = false;
};

/// The graphical lasso: minimises tr(ST) - logdet T + alpha |T|_off. The result is positive definite.
/// The tolerance is relative to sqrt(S_ii S_jj); an iteration is a sweep over the columns.
/// Throws InvalidInput, NoSolution, TooLarge or Cancelled.
INVCOV_API Result glasso(const Covariance& covariance, double alpha, const GlassoOptions& options = {});

/// The graphical lasso for a sequence of alphas.
INVCOV_API Path path(const Covariance& covariance, const GlassoOptions& options,
                     const PathOptions& grid = {});

}  // namespace invcov
