#include "covariance/kendall.hpp"

#include <algorithm>
#include <cstdint>

#include "linalg/blas.hpp"

namespace invcov::detail {
namespace {

struct RankedColumn {
  std::vector<std::int32_t> order;  // The rows that are present, by increasing value.
  std::vector<std::int32_t> rank;   // From 1, equal for ties; 0 where missing.
};

RankedColumn rank_column(MatrixView data, Index j) {
  RankedColumn column{{}, std::vector<std::int32_t>(data.rows, 0)};
  for (std::int32_t i = 0; i < data.rows; ++i) {
    if (!std::isnan(data(i, j))) column.order.push_back(i);
  }
  std::sort(column.order.begin(), column.order.end(),
            [&](Index a, Index b) { return data(a, j) < data(b, j); });
  std::int32_t rank = 0;
  for (Index k = 0; k < length(column.order); ++k) {
    rank += k == 0 || data(column.order[k], j) != data(column.order[k - 1], j);
    column.rank[column.order[k]] = rank;
  }
  return column;
}

// Walks the rows by increasing x, a group of ties at a time. A Fenwick tree counts the earlier rows
// with a smaller y.
double tau(const RankedColumn& x, const RankedColumn& y, std::vector<std::int32_t>& tree,
           std::vector<std::int32_t>& seen) {
  const Index rows = length(x.rank), present = length(x.order);
  tree.assign(rows + 1, 0);
  seen.assign(rows + 1, 0);
  Index earlier = 0, score = 0, untied_x = 0, untied_y = 0;
  for (Index first = 0, end = 0; first < present; first = end) {
    for (; end < present && x.rank[x.order[end]] == x.rank[x.order[first]]; ++end) {
      const Index rank = y.rank[x.order[end]];
      if (rank == 0) continue;
      Index smaller = 0;
      for (Index node = rank - 1; node > 0; node &= node - 1) smaller += tree[node];
      score += smaller - (earlier - smaller - seen[rank]);
      untied_x += earlier;
    }
    for (Index k = first; k < end; ++k) {
      const Index rank = y.rank[x.order[k]];
      if (rank == 0) continue;
      untied_y += earlier++ - seen[rank]++;
      for (Index node = rank; node <= rows; node += node & -node) ++tree[node];
    }
  }
  return static_cast<double>(score) /
         std::sqrt(static_cast<double>(untied_x) * static_cast<double>(untied_y));
}

}  // namespace

void kendall_tau(Run& run, MatrixView data, MatrixRef out) {
  const Index size = data.cols;
  std::vector<RankedColumn> columns(size);
  run.parallel_for(size, [&](Index j, int) { columns[j] = rank_column(data, j); });
  run.begin_stage("Kendall's tau", static_cast<double>(size) * static_cast<double>(size + 1) / 2);
  run.parallel_for(size, [&](Index j, int) {
    std::vector<std::int32_t> tree, seen;
    for (Index i = j; i < size; ++i) {
      out(i, j) = tau(columns[j], columns[i], tree, seen);
      if (data.rows > 200) run.poll();
    }
    run.advance(static_cast<double>(size - j));
  });
  mirror_lower(run, out);
}

}  // namespace invcov::detail
