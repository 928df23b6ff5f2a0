#include "sylvester/packed.hpp"

namespace invcov::detail {

Packed pack(Run& run, const Matrix& square) {
  return packed_from(run, square.rows(), [&](Index i, Index j) { return (square(i, j) + square(j, i)) / 2; });
}

Packed pack(const SparseMatrix& symmetric) {
  Packed packed = Packed::Zero(packed_length(symmetric.rows));
  for_each_entry(symmetric, [&](Index i, Index j, double value) {
    if (i >= j) packed[packed_position(symmetric.rows, i, j)] = value;
  });
  return packed;
}

void unpack(Run& run, const Packed& packed, MatrixRef out) {
  for_each_packed(run, out.rows(), [&](Index i, Index j, Index k) { out(i, j) = out(j, i) = packed[k]; });
}

SparseMatrix unpack_sparse(const Packed& packed, Index size) {
  Entries entries;
  for (Index j = 0, k = 0; j < size; ++j) {
    for (Index i = j; i < size; ++i, ++k) {
      if (packed[k] != 0) entries.push_back({j, i, packed[k]});
    }
  }
  return from_triangle(size, std::move(entries));
}

Eigen::ArrayXd column_sums(const Packed& packed, Index size) {
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(size);
  for (Index j = 0; j < size; ++j) {
    const auto column = packed.segment(packed_position(size, j, j), size - j);
    sums[j] += column.sum();
    sums.tail(size - j - 1) += column.tail(size - j - 1);
  }
  return sums;
}

Packed multiplicities(Run& run, Index size) {
  return packed_from(run, size, [](Index i, Index j) { return i == j ? 1.0 : 2.0; });
}

}  // namespace invcov::detail
