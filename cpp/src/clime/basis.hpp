#pragma once

#include "clime/column_problem.hpp"

namespace invcov::detail {

/// Removes an element the way Basis::shrink does.
template <typename T>
void fill_from_back(std::vector<T>& values, Index hole) {
  values[hole] = values.back();
  values.pop_back();
}

/// The support B of the primal vector and the tight rows R, of equal size, with the explicit inverse of
/// C[R, B]. Each of the four kinds of pivot updates the inverse in O(k^2).
class Basis {
 public:
  Indices support;
  Indices rows;
  std::vector<double> support_signs;  ///< Of b.
  std::vector<double> row_signs;      ///< Of Cb - e.

  Index size() const { return length(support); }
  void clear();
  /// Inverts C[R, B] afresh. Returns false if it is singular to rounding.
  bool refactor(ColumnProblem& problem);

  /// out = inv(C[R, B]) * by_row, and out = inv(C[R, B])' * by_support.
  void solve(const double* by_row, double* out) const;
  void solve_transposed(const double* by_support, double* out) const;
  /// Row q of the inverse.
  void inverse_row(Index q, double* out) const;

  /// In these, `row_image` is inv' * C[B, row] and `variable_image` is inv * C[R, variable].
  void grow(Index row, double row_sign, const double* row_image, Index variable, double sign,
            const double* variable_image, double schur);
  void replace_row(Index r, Index row, double row_sign, const double* row_image);
  void replace_variable(Index q, Index variable, double sign, const double* variable_image);
  void shrink(Index q, Index r);

 private:
  double* column(Index r) { return inverse_.col(r).data(); }
  void reserve(Index size);

  Matrix inverse_;  // Rows follow the support, columns the tight rows.
  Indices all_;
};

}  // namespace invcov::detail
