#pragma once

#include <tuple>

#include "l1l1/problem.hpp"

namespace invcov::detail::pursuit {

/// The best feasible points seen so far, whose objectives enclose the minimum. They start at zero.
class Bounds {
 public:
  explicit Bounds(const Problem& problem)
      : problem_(problem),
        x_(Vector::Zero(problem.cols())),
        y_(Vector::Zero(problem.rows())),
        upper_(objective_of(x_)) {}

  /// Any x is feasible, with u = b - Ax. Returns its objective.
  double offer_primal(const Vector& x) {
    const double objective = objective_of(x);
    if (objective < upper_) std::tie(x_, upper_) = std::tie(x, objective);
    return objective;
  }

  /// Any y is feasible once it is scaled down. Returns B'y.
  Vector offer_dual(const Vector& y) {
    Vector products = problem_.transposed_times(y);
    const double excess = products.cwiseAbs().cwiseQuotient(problem_.weights).maxCoeff();
    const double objective = problem_.b.dot(y) / excess;
    if (excess > 0 && objective > lower_ && products.allFinite()) {
      y_ = y / excess;
      lower_ = objective;
    }
    return products;
  }

  const Vector& x() const { return x_; }
  const Vector& y() const { return y_; }
  double upper() const { return upper_; }
  double relative_gap() const { return upper_ > lower_ ? 1 - lower_ / upper_ : 0; }

 private:
  double objective_of(const Vector& x) const {
    const double misfit = (problem_.b - problem_.times_a(x)).lpNorm<1>();
    return problem_.weights.head(x.size()).dot(x.cwiseAbs()) + misfit / problem_.y_unit;
  }

  const Problem& problem_;
  Vector x_, y_;
  double upper_;
  double lower_ = 0;
};

}  // namespace invcov::detail::pursuit
