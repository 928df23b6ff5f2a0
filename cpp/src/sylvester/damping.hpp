#pragma once

#include "linalg/types.hpp"

namespace invcov::detail {

/// The penalty parameter of ADMM: for each variable, a multiple rho of its entry on the diagonal of H.
///
/// Where that diagonal is about even, all variables share one value, which needs only one eigenbasis.
/// Otherwise each has its own, which undoes their scales.
class Damping {
 public:
  explicit Damping(const Vector& curvatures);

  /// A problem with the semidefinite constraint computes an eigenbasis at each step anyway, so it never
  /// shares.
  void begin(bool is_constrained);
  Vector values() const;

  /// Moves rho towards the value at which the estimate and the multipliers travel equally far (Applegate et
  /// al. 2021), given their squared distances in each column. Returns whether it changed.
  bool balance(const Eigen::ArrayXd& primal, const Eigen::ArrayXd& dual);

 private:
  Eigen::ArrayXd curvatures_;
  Eigen::ArrayXd rho_;
  bool is_shared_ = false;
};

}  // namespace invcov::detail
