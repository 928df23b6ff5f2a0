#pragma once

#include "clime/basis.hpp"
#include "linalg/kernels.hpp"

namespace invcov::detail {

/// The parametric dual simplex for one column, on a k x k basis.
/// At alpha = 1 the solution is zero. Lowering alpha moves b until a row becomes tight or an entry
/// reaches zero; then y moves until a variable can enter or a row can leave. One thread's scratch space.
class Simplex {
 public:
  /// Solves down to `alpha`, from `start` if that is an optimal basis for a larger one. The certificate is
  /// recomputed at the end, and a column that fails it is solved again with more care.
  ColumnSolution solve(Run& run, ColumnProblem& problem, double alpha, const ColumnSolution* start,
                       Index max_pivots, double tolerance);

 private:
  // A row or variable by its position in the working set, or a member of the basis by its position there.
  struct Event {
    enum Kind { kNone, kJoins, kLeaves } kind = kNone;
    Index position = 0;
    double sign = 0;
    double step = kInfinity;
  };

  ColumnSolution attempt(Run& run, double alpha, const ColumnSolution* start, Index max_pivots, bool careful);
  void start_cold();
  bool start_warm(const ColumnSolution& start);
  Event move_primal(double target);
  Event move_dual(const Event& primal);
  void pivot(const Event& primal, const Event& dual);
  Event ratio_test(const Tube& tube, const std::vector<double>& basic, const std::vector<double>& basic_rate,
                   const std::vector<double>& signs, double orientation, const Indices& members);
  void recompute();
  double residual_at(double alpha) const;

  ColumnProblem* problem_ = nullptr;
  Basis basis_;
  double alpha_ = 1;
  bool by_lowest_index_ = false;
  std::vector<double> b_, y_, b_rate_, y_rate_, row_image_, variable_image_, gathered_;
  Vector slack_, pull_, slack_rate_, pull_rate_;  // Cb - e and Cy.
  Vector open_width_, open_cost_;                 // Without limit for the members of the basis.
  Indices moving_rows_, blockers_;
};

}  // namespace invcov::detail
