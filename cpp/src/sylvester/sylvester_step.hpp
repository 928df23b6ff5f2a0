#pragma once

#include "sylvester/quadratic.hpp"

namespace invcov::detail {

/// Solves (KX + XK) / 2 = R, for K = H + diag(damping), in an eigenbasis of K.
///
/// One eigenbasis, that of H, serves every constant damping. It is thin if most eigenvalues are equal, as
/// with few samples. Any other damping takes a new one.
class SylvesterStep {
 public:
  explicit SylvesterStep(const Quadratic& quadratic);

  /// It is raised where it would be lost in the rounding errors of the eigenvalues.
  void set_damping(Run& run, Vector damping);
  const Vector& damping() const { return damping_; }

  Packed solve(Run& run, const Packed& right_side);

 private:
  bool decompose_factor(Run& run);
  void decompose_hessian(Run& run);
  void decompose_damped(Run& run);
  void solve_full(Run& run);
  void solve_thin(Run& run);

  const Quadratic& quadratic_;
  enum class Basis { kNone, kOfHessian, kOfDamped } kind_ = Basis::kNone;
  Vector damping_;
  Matrix basis_;
  Vector values_;    // K has the eigenvalues values_ + shift_ on the basis,
  double rest_ = 0;  // and rest_ + shift_ on its complement.
  double shift_ = 0;
  Matrix square_, tall_, core_;
};

}  // namespace invcov::detail
