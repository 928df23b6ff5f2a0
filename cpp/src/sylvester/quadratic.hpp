#pragma once

#include "covariance/form.hpp"
#include "sylvester/packed.hpp"

namespace invcov::detail {

enum class Loss {
  kDtrace,     ///< H = S and B = I.
  kFrobenius,  ///< H = S^2 and B = S.
};

/// The loss tr(THT) / 2 - tr(BT) of a symmetric T, on dense matrices.
class Quadratic {
 public:
  Quadratic(Run& run, const Form& form, Loss loss);

  Index size() const { return form_.size(); }
  const Form& form() const { return form_; }
  const Matrix& hessian() const { return hessian_; }
  const Packed& linear() const { return linear_; }
  /// The eigenvalue of H that belongs to this one of S.
  double curvature(double eigenvalue) const {
    return loss_ == Loss::kFrobenius ? eigenvalue * eigenvalue : eigenvalue;
  }

  /// (HT + TH) / 2.
  Packed multiply(Run& run, const Packed& estimate);
  Packed gradient(Run& run, const Packed& estimate) { return multiply(run, estimate) - linear_; }
  /// The loss plus the penalty, given that gradient.
  double objective(Run& run, const Packed& estimate, const Packed& gradient, const Packed& penalty) const;

  /// The largest entry of a change in the gradient, free of the data's scale.
  double magnitude(const Packed& change) const { return (change.abs() * inverse_unit_).maxCoeff(); }
  /// The largest violation of 0 in gradient + penalty * subdifferential(|estimate|), on that scale.
  double violation(const Packed& estimate, const Packed& gradient, const Packed& penalty) const;

 private:
  const Form& form_;
  Loss loss_;
  Matrix hessian_, scratch_;
  Packed linear_, inverse_unit_;
};

/// alpha times the weight of every entry, the diagonal included.
Packed packed_penalty(const Weights& weights, Index size, double alpha);

}  // namespace invcov::detail
