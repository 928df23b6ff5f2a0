#include "dtrace/null_projection.hpp"

#include "linalg/blas.hpp"

namespace invcov::detail {
namespace {

// A variable with less than this part of its variance unexplained depends on the others.
constexpr double kDependent = 1e-13;

// L with LL' = S[variables, variables] and as few columns as its rank, by Cholesky with pivoting.
Matrix range_of(Run& run, const Form& form, const Indices& variables) {
  const Index count = length(variables);
  const Vector variances = form.diagonal()(variables);
  Vector unexplained = variances;
  Matrix range(count, count);
  Index rank = 0;
  for (Index pivot = 0; unexplained.cwiseQuotient(variances).maxCoeff(&pivot) > kDependent; ++rank) {
    form.block(variables, IndexSpan(variables).slice(pivot, 1), range.col(rank));
    range.col(rank).noalias() -= range.leftCols(rank) * range.row(pivot).head(rank).transpose();
    range.col(rank) /= std::sqrt(unexplained[pivot]);
    unexplained -= range.col(rank).cwiseAbs2();
    unexplained[pivot] = 0;
    run.poll();
  }
  return range.leftCols(rank);
}

// Gram-Schmidt, twice for accuracy.
void orthonormalize(Run& run, Matrix& vectors) {
  for (Index k = 0; k < vectors.cols(); ++k) {
    for (int pass = 0; pass < 2; ++pass) {
      const Vector overlap = vectors.leftCols(k).transpose() * vectors.col(k);
      vectors.col(k).noalias() -= vectors.leftCols(k) * overlap;
    }
    vectors.col(k).normalize();
    run.poll();
  }
}

}  // namespace

// With W the scale and Q spanning WL, the result is W (I - QQ') inv(W) D inv(W) (I - QQ') W.
std::optional<SparseMatrix> project_on_null_space(Run& run, const Form& form, const SparseMatrix& direction,
                                                  const Indices& variables, const Vector& sizes) {
  Matrix range = range_of(run, form, variables);
  if (range.cols() == range.rows()) return std::nullopt;
  const Vector relative = sizes(variables) / sizes.maxCoeff();
  const Vector scale = (relative.array().max(1e-6) / form.diagonal()(variables).array()).sqrt();
  range = scale.asDiagonal() * range;
  orthonormalize(run, range);

  const Vector inverse = scale.cwiseInverse();
  Matrix block = inverse.asDiagonal() * to_dense(submatrix(direction, variables)) * inverse.asDiagonal();
  Matrix overlap(range.cols(), block.cols());
  for (int side = 0; side < 2; ++side) {
    parallel_gemm(run, Op::kTransposed, range, Op::kPlain, block, overlap);
    parallel_gemm(run, Op::kPlain, range, Op::kPlain, overlap, block, -1, 1);
    block.transposeInPlace();
  }
  const double rounding = 1e-14 * block.cwiseAbs().maxCoeff();
  Entries upper;
  for (Index j = 0; j < block.cols(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      if (std::abs(block(i, j)) > rounding)
        upper.push_back({variables[i], variables[j], block(i, j) * scale[i] * scale[j]});
    }
  }
  return from_triangle(form.size(), std::move(upper));
}

}  // namespace invcov::detail
