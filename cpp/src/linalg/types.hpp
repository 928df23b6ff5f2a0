#pragma once

#include <Eigen/Core>
#include <limits>
#include <numeric>
#include <vector>

#include "invcov/matrix.hpp"

namespace invcov::detail {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using MatrixRef = Eigen::Ref<Matrix>;
using ConstMatrixRef = Eigen::Ref<const Matrix>;
using Indices = std::vector<Index>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <typename Container>
Index length(const Container& container) {
  return static_cast<Index>(container.size());
}

inline Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }

/// first, first + 1, ..., first + count - 1.
inline Indices index_range(Index count, Index first = 0) {
  Indices range(count);
  std::iota(range.begin(), range.end(), first);
  return range;
}

inline double soft_threshold(double value, double threshold) {
  return value > threshold ? value - threshold : value < -threshold ? value + threshold : 0.0;
}

/// How far an entry is from satisfying 0 in gradient + penalty * subdifferential(|value|).
inline double l1_violation(double gradient, double value, double penalty) {
  if (value == 0) return std::abs(soft_threshold(gradient, penalty));
  return std::abs(gradient + (value > 0 ? penalty : -penalty));
}

/// A view of consecutive indices that someone else owns.
class IndexSpan {
 public:
  IndexSpan(const Index* data, Index size) : data_(data), size_(size) {}
  IndexSpan(const Indices& indices) : IndexSpan(indices.data(), length(indices)) {}

  const Index* begin() const { return data_; }
  const Index* end() const { return data_ + size_; }
  Index size() const { return size_; }
  Index operator[](Index position) const { return data_[position]; }
  IndexSpan slice(Index first, Index count) const { return {data_ + first, std::min(count, size_ - first)}; }

 private:
  const Index* data_;
  Index size_;
};

}  // namespace invcov::detail
