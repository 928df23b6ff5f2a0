#pragma once

#include "regression/data.hpp"
#include "regression/thresholding.hpp"

namespace invcov::detail::regression {

/// Y - XW.
Matrix residuals_of(Run& run, const Samples& samples, const Entries& coef);

/// X'X / n for some predictors.
Matrix gram_of(const Samples& samples, IndexSpan predictors);

/// tr(R T R') / n as a function of W.
class CoefficientBlock : public Block {
 public:
  /// `precision` is the upper triangle of T. Refits stop at a violation of `tol`.
  CoefficientBlock(Run& run, const Samples& samples, const Entries& precision, double tol);

  double objective(const Entries& coef) override;
  Candidate refit(const Entries& start) override;
  Matrix scaled_gradient(const Entries& coef) override;
  double scale(const Entry& entry) const override { return std::sqrt(2.0) * roots_[entry.col]; }
  std::vector<Swap> swaps(const Entries& coef, const Matrix& gradient) override;

  /// The largest |X'RT|_ij / (n sqrt(T_jj)) on the support.
  double violation(const Entries& coef);

 private:
  Matrix times_precision(const Matrix& columns);
  /// X' columns T / n on a support, in its order.
  Vector correlate(const SparseMatrix& pattern, const Matrix& columns);
  double largest_scaled(const SparseMatrix& pattern, const Vector& values) const;

  Run& run_;
  const Samples samples_;
  const SparseMatrix precision_;
  Vector roots_;  // Of the precision's diagonal.
  const double tol_;
};

}  // namespace invcov::detail::regression
