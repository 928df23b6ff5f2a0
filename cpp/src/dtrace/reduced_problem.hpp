#pragma once

#include <array>

#include "dtrace/working_set.hpp"

namespace invcov::detail {

/// D-trace on one component of the working set, as a lasso in a vector x:
///   minimise x'Hx / 2 - c'x + sum penalty_k |x_k|.
/// x holds the component's diagonal entries and then each of its pairs once. H is a sum over the
/// columns j of the blocks S[rows_j, rows_j], and is never formed.
class ReducedProblem {
 public:
  ReducedProblem(const Form& form, const Weights& weights, WorkingSet& set, const Indices& variables,
                 double alpha);

  const Form& form() const { return form_; }
  Index size() const { return penalty_.size(); }
  const Vector& linear() const { return linear_; }
  const Vector& penalty() const { return penalty_; }
  /// The diagonal of H, which is the metric for steps and for preconditioning.
  const Vector& curvature() const { return curvature_; }
  /// What turns an entry of the gradient in x into one of the gradient in T: 1, or 1/2 for a pair.
  const Vector& share() const { return share_; }

  /// out = H x. With a mask, entries where it is zero come out as zero.
  void multiply(Run& run, const Vector& x, Vector& out, const Vector* mask = nullptr);

  /// The multiplications in one product.
  Index work() const { return work_; }
  /// H on these unknowns.
  Matrix dense_block(const Indices& unknowns) const;

  /// The largest violation of an optimality condition, given the gradient of the smooth part.
  double violation(const Vector& x, const Vector& gradient) const;

  /// Coordinate descent needs every Gram block.
  bool can_sweep() const { return can_sweep_; }
  /// One sweep of it, from the x that was last multiplied or swept. Returns the largest violation met.
  double sweep(Vector& x);

  Vector load() const;
  void store(const Vector& x, double residual);
  /// x as a symmetric p x p matrix.
  SparseMatrix as_matrix(const Vector& x) const;

 private:
  // Each entry of a column is a slot. A diagonal unknown has one; a pair has one in each of its columns.
  struct Slot {
    Index column;
    Index position;
  };
  Index flat(const Slot& slot) const { return first_slot_[slot.column] + slot.position; }
  void multiply_densely(Run& run, const Vector& x);
  void multiply_column(Index column, const Vector& x, const Vector* mask, SparseVector& scratch);

  const Form& form_;
  const Indices& variables_;
  std::vector<Neighborhood*> columns_;
  Indices first_slot_;
  Indices unknown_of_slot_;
  std::vector<std::array<Slot, 2>> slots_of_unknown_;
  Vector slot_products_;  // (ST)_ij for each slot.
  Vector linear_, penalty_, curvature_, share_;
  Indices piece_starts_;  // Columns in groups of equal work.
  // For a nearly full component: its block of S, and the row of each slot in it.
  Matrix whole_gram_;
  Indices row_of_slot_;
  Index work_ = 0;
  bool can_sweep_ = true;
};

}  // namespace invcov::detail
