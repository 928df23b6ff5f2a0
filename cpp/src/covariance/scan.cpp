#include "covariance/scan.hpp"

#include <algorithm>

namespace invcov::detail {

void Collector::merge(const Scan& other) {
  scan_.level = std::max(scan_.level, other.level);
  scan_.hits.insert(scan_.hits.end(), other.hits.begin(), other.hits.end());
  if (length(scan_.hits) > 2 * capacity_) trim();
}

void Collector::trim() {
  std::vector<Hit>& hits = scan_.hits;
  if (length(hits) <= capacity_) return;
  // Ties go by position, so that hits survive even where all bounds are equal.
  std::nth_element(hits.begin(), hits.begin() + capacity_, hits.end(), [](const Hit& a, const Hit& b) {
    return a.bound != b.bound ? a.bound > b.bound : a.col != b.col ? a.col < b.col : a.row < b.row;
  });
  scan_.level = std::max(scan_.level, hits[capacity_].bound);
  hits.resize(capacity_);
}

Scan Collector::finish() {
  trim();
  std::sort(scan_.hits.begin(), scan_.hits.end(),
            [](const Hit& a, const Hit& b) { return a.col != b.col ? a.col < b.col : a.row < b.row; });
  return std::move(scan_);
}

}  // namespace invcov::detail
