#pragma once

#include <string>

#include "linalg/types.hpp"

namespace invcov::detail {

/// Bytes of physical memory, or the container's limit if that is lower.
double machine_memory();

/// A number of bytes for a message, such as "3.2 GB".
std::string size_text(double bytes);

/// Asks the system to back a fresh allocation with huge pages, where it can.
void advise_huge_pages(void* data, double bytes);

/// An uninitialised matrix that may be large. Huge pages save most of its page faults and TLB misses.
template <typename Dense = Matrix>
Dense large_matrix(Index rows, Index cols) {
  Dense matrix(rows, cols);
  advise_huge_pages(matrix.data(), static_cast<double>(matrix.size()) * sizeof(typename Dense::Scalar));
  return matrix;
}

/// The bytes in `count` dense matrices of doubles.
inline double dense_bytes(Index rows, Index cols, double count = 1) {
  return 8 * count * static_cast<double>(rows) * static_cast<double>(cols);
}

}  // namespace invcov::detail
