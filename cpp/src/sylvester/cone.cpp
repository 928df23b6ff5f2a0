#include "sylvester/cone.hpp"

#include "linalg/blas.hpp"
#include "linalg/cholesky.hpp"

namespace invcov::detail {
namespace {

Matrix scaled_rows(const Packed& matrix, const Vector& scale, const Indices& rows) {
  Matrix block(length(rows), length(rows));
  for (Index b = 0; b < length(rows); ++b) {
    for (Index a = b; a < length(rows); ++a) {
      const Index i = rows[a], j = rows[b];
      block(a, b) = block(b, a) = scale[i] * matrix[packed_position(scale.size(), i, j)] * scale[j];
    }
  }
  return block;
}

// The connected components, which have their eigenvalues apart.
std::vector<Indices> blocks_of(const Packed& matrix, Index size) {
  Components components(size);
  for (Index j = 0, k = 0; j < size; ++j) {
    for (Index i = j; i < size; ++i, ++k) {
      if (matrix[k] != 0) components.connect(i, j);
    }
  }
  return components.members();
}

}  // namespace

Packed negative_part(Run& run, const Packed& matrix, const Vector& scale) {
  const Index size = scale.size();
  const Eigenpairs pairs = eigenpairs(scaled_rows(matrix, scale, index_range(size)));
  const Index count = (pairs.values.array() < 0).count();
  if (count == 0) return Packed::Zero(matrix.size());
  Matrix root(size, count), product(size, size);
  for (Index k = 0; k < count; ++k) {
    root.col(k) = std::sqrt(-pairs.values[k]) * pairs.vectors.col(k).cwiseQuotient(scale);
  }
  parallel_gram(run, Op::kPlain, root, product);
  return pack(run, product);
}

double raise_to_semidefinite(Run& run, Packed& matrix, const Vector& scale) {
  double largest = 0;
  for (const Indices& rows : blocks_of(matrix, scale.size())) {
    Matrix block = scaled_rows(matrix, scale, rows);
    if (block.isZero(0) || cholesky(run, block)) continue;
    const double shift = std::max(-eigenpairs(scaled_rows(matrix, scale, rows)).values[0], 0.0);
    for (const Index j : rows) {
      double& entry = matrix[packed_position(scale.size(), j, j)];
      entry = length(rows) == 1 ? std::max(entry, 0.0) : entry + shift / scale[j] / scale[j];
    }
    largest = std::max(largest, shift);
  }
  return largest;
}

}  // namespace invcov::detail
