#pragma once

#include "regression/coefficients.hpp"
#include "regression/precision.hpp"

namespace invcov::detail::regression {

/// On the scaled data. The precision is an upper triangle.
struct Estimate {
  Entries coef;
  Entries precision;
};

/// One solve, by the three algorithms of Chen and Gu. After a start, the estimate is within the budgets and
/// its precision is positive definite.
class Descent {
 public:
  Descent(Run& run, const Data& data, Index n_coef, Index n_edges, const RegressionOptions& options)
      : run_(run), data_(data), n_coef_(n_coef), n_edges_(n_edges), options_(options) {}

  /// Algorithm 2.
  void start_from_lasso();
  void start_from(const Estimate& start);
  /// Algorithm 3, if the options ask for it.
  void step_on_subsets();
  /// Algorithm 1, or only its refits after Algorithm 3. Fills in all but the matrices and the intercept.
  RegressionResult minimize();

  const Estimate& estimate() const { return estimate_; }

 private:
  CoefficientBlock coefficient_block(const Samples& samples) const;
  PrecisionBlock precision_block(const Samples& samples, const Entries& coef) const;
  void threshold(PrecisionBlock& block, const Estimate& start);
  /// These return whether the support changed.
  bool update_coefficients(bool search);
  bool update_precision(bool search);
  void refuse_perfect_fit(const PrecisionBlock& block) const;
  void refuse_dependence(const PrecisionBlock& block, const Candidate& refitted) const;

  Run& run_;
  const Data& data_;
  const Index n_coef_, n_edges_;
  const RegressionOptions& options_;
  Estimate estimate_;
  double objective_ = 0;
  double residual_ = kInfinity;
};

}  // namespace invcov::detail::regression
