#pragma once

#include "sylvester/quadratic.hpp"

namespace invcov::detail {

/// Solves (KX + XK) / 2 = R, for K = H + diag(damping), in an eigenbasis of K.
///
/// Where the diagonal of H is about even, so is the damping, and one eigenbasis serves every rho. It is
/// thin if most eigenvalues are equal, as with few samples. Otherwise the damping follows that diagonal,
/// which undoes the variables' scales but takes a new eigenbasis for each rho.
class SylvesterStep {
 public:
  explicit SylvesterStep(const Quadratic& quadratic);

  /// Makes the damping about rho times the diagonal of H.
  void set_rho(Run& run, double rho);
  const Vector& damping() const { return damping_; }

  Packed solve(Run& run, const Packed& right_side);

 private:
  bool decompose_factor(Run& run);
  void decompose_hessian(Run& run);
  void decompose_damped(Run& run);
  void solve_full(Run& run);
  void solve_thin(Run& run);

  const Quadratic& quadratic_;
  bool is_even_;
  bool is_decomposed_ = false;
  Vector damping_;
  Matrix basis_;
  Vector values_;    // K has the eigenvalues values_ + shift_ on the basis,
  double rest_ = 0;  // and rest_ + shift_ on its complement.
  double shift_ = 0;
  Matrix square_, tall_, core_;
};

}  // namespace invcov::detail
