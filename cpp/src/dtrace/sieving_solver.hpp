#pragma once

#include "dtrace/sieve.hpp"
#include "invcov/dtrace.hpp"
#include "solver/solver.hpp"

namespace invcov::detail {

/// Adaptive sieving (Li, Jiang and Sun 2023, Algorithm 1): solve on a working set of pairs, add the pairs
/// that violate their optimality conditions, and repeat until there are none.
class SievingSolver : public Solver {
 public:
  SievingSolver(const Covariance& covariance, const DtraceOptions& options, Index default_max_iter);

  double largest_alpha(Run& run) override;

 protected:
  Result minimize(Run& run, double alpha) override;

  /// Throws NoSolution, once, if S is indefinite.
  void require_convexity(Run& run);
  /// The previous estimate, or else the best diagonal one.
  SparseMatrix starting_point() const;
  double objective(Run& run, const SparseMatrix& estimate, double alpha) const;

 private:
  void start_working_set(Run& run, double alpha);
  double solve_working_set(Run& run, double alpha, double tolerance, Index& iterations);
  void admit(Entries violators);
  SparseMatrix best_diagonal() const { return diagonal_matrix(form().diagonal().cwiseInverse()); }

  bool sieving_;
  bool convexity_is_checked_ = false;
  WorkingSet set_;
  Sieve sieve_;
};

}  // namespace invcov::detail
