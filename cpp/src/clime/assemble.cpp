#include "clime/assemble.hpp"

#include "covariance/rounding.hpp"
#include "invcov/errors.hpp"
#include "linalg/text.hpp"

namespace invcov::detail {

ColumnCollection::ColumnCollection(Index size, const Weights& weights) : weights_(weights) {
  result_.columns.rows = result_.dual.rows = rays_.rows = size;
}

void ColumnCollection::add(Index column, const ColumnSolution& solution) {
  if (solution.is_infeasible()) {
    infeasible_.push_back(column);
    append_column(rays_, solution.ray);
    min_alpha_ = std::max(min_alpha_, solution.alpha);
  }
  append_column(result_.columns, solution.primal);
  append_column(result_.dual, solution.dual);
  for (Index k = 0; k < length(solution.primal.indices); ++k) {
    const Index row = solution.primal.indices[k];
    result_.objective += (row == column ? 1 : weights_.at(row, column)) * std::abs(solution.primal.values[k]);
  }
  result_.residual = std::max(result_.residual, solution.residual);
  result_.iterations = std::max(result_.iterations, solution.pivots);
}

Result ColumnCollection::finish(const Form& form, double alpha) {
  if (!infeasible_.empty()) refuse_infeasible(alpha, std::move(infeasible_), min_alpha_, std::move(rays_));
  result_.residual = std::max({result_.residual, rounding_floor(form, result_.columns, result_.dual),
                               rounding_floor(form, result_.dual, result_.columns)});
  return std::move(result_);
}

SparseMatrix symmetrize_by_smaller(const SparseMatrix& columns) {
  Entries upper;
  for_each_entry(columns, [&](Index i, Index j, double value) {
    if (i > j) return;
    const double mirrored = value_at(columns, j, i);
    upper.push_back({i, j, std::abs(mirrored) < std::abs(value) ? mirrored : value});
  });
  return from_triangle(columns.cols, std::move(upper));
}

void refuse_infeasible(double alpha, Indices columns, double min_alpha, SparseMatrix rays) {
  throw NoSolution(text("CLIME has no solution at alpha = ", alpha, ": the constraints cannot be met for {}",
                        "; raise alpha (there is no solution below ", min_alpha,
                        "), add a ridge, or drop redundant variables"),
                   std::move(columns), min_alpha, std::move(rays));
}

}  // namespace invcov::detail
