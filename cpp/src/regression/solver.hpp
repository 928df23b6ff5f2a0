#pragma once

#include "regression/data.hpp"

namespace invcov::detail::regression {

/// One data set, scaled once and then solved for any number of budgets.
class Solver {
 public:
  Solver(Run& run, MatrixView predictors, MatrixView responses, const RegressionOptions& options);

  /// `start` may be null. The options' own ridge and warm start play no part.
  RegressionResult solve(Run& run, Index n_coef, Index n_edges, double ridge,
                         const RegressionResult* start) const;

 private:
  const RegressionOptions options_;
  const Data data_;
};

}  // namespace invcov::detail::regression
