#pragma once

#include "covariance/form.hpp"

namespace invcov::detail {

/// A solution of one CLIME column on its working set, in the units of S.
struct ColumnSolution {
  SparseVector primal;
  SparseVector dual;
  /// The alpha that they solve. It is above the one asked for if the column is infeasible below it, or
  /// if the pivots ran out.
  double alpha = 1;
  /// If the column is infeasible: a y with Sy = 0 on the working set and y_j > alpha |y|_1 below `alpha`.
  SparseVector ray;
  /// The worst of infeasibility, dual infeasibility and the relative gap, on the working set.
  double residual = kInfinity;
  Index pivots = 0;

  bool is_infeasible() const { return !ray.indices.empty(); }
};

/// The gap between a column's primal and dual objectives, relative to the primal one. A primal objective
/// of zero, which unpenalised variables can reach, is optimal by itself.
inline double relative_gap(double primal, double dual) {
  return primal > 0 ? std::abs(primal - dual) / primal : 0;
}

/// Column j of CLIME on a working set, which is both the rows that are enforced and the variables that
/// may be used. It is rescaled to the correlation matrix C, so that pivots compare on one scale:
///   minimise sum cost_i |b_i| subject to |(Cb - e)_i| <= alpha width_i.
class ColumnProblem {
 public:
  /// `correlation` is the whole of C if the working set is everything, and null otherwise.
  void reset(const Form& form, const Weights& weights, Index column, const Indices& variables,
             const Matrix* correlation);

  Index size() const { return length(*variables_); }
  /// The position of j in the working set.
  Index own() const { return own_; }
  const Vector& width() const { return width_; }
  const Vector& cost() const { return cost_; }

  /// Column k of C. The pointer lasts until another column is first asked for.
  const double* column(Index k);
  /// out = C[:, positions] * values.
  void multiply(const Indices& positions, const double* values, Vector& out);

  /// The positions of these variables, which must be in the working set.
  Indices positions_of(const Indices& variables) const;
  /// A primal or dual vector in the units and numbering of S, without its zeros.
  SparseVector to_global(const Indices& positions, const double* values) const;

 private:
  Index slot_of(Index k);

  const Form* form_ = nullptr;
  const Indices* variables_ = nullptr;
  const Matrix* correlation_ = nullptr;
  Index own_ = 0;
  Vector scale_, width_, cost_;
  std::vector<double> cache_;  // The columns that have been asked for.
  Indices slots_, used_slots_;
};

}  // namespace invcov::detail
