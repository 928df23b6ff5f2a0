#pragma once

#include "l1l1/problem.hpp"

namespace invcov::detail::pursuit {

/// The Cholesky factor of a semidefinite matrix, whose diagonal is raised just enough for it to exist.
class Factor {
 public:
  /// Returns false if the matrix is not finite or the run is overdue.
  bool compute(Run& run, const Matrix& matrix);
  Vector solve(Vector right) const;

 private:
  Matrix lower_;
};

/// The system B diag(theta) B' y = r, factorised on the shorter side of A.
class NormalEquations {
 public:
  struct Solution {
    Vector y;
    Vector products;  ///< B'y.
    Vector z;         ///< diag(theta) B'y, so that Bz = r.
  };

  explicit NormalEquations(const Problem& problem) : problem_(problem) {}

  /// Returns false as Factor::compute does.
  bool factorize(Vector theta);
  Solution solve(const Vector& right) const;
  /// The same with iterative refinement, for a theta that spans many orders of magnitude.
  Solution solve_accurately(const Vector& right) const;

 private:
  bool is_tall() const { return problem_.rows() > problem_.cols(); }
  void refine_primal(Solution& solution, const Vector& right) const;
  void refine_dual(Solution& solution) const;

  const Problem& problem_;
  Vector theta_;
  Factor factor_;
};

}  // namespace invcov::detail::pursuit
