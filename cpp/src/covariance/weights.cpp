#include "covariance/weights.hpp"

#include "invcov/errors.hpp"

namespace invcov::detail {

Weights::Weights(SparseMatrix listed, Index size) : listed_(std::move(listed)) {
  if (listed_.rows == 0 && listed_.cols == 0) listed_ = from_entries(size, size, {});
  check_layout(listed_, size, size, "weights");
  for_each_entry(listed_, [&](Index i, Index j, double weight) {
    if (!(weight >= 0)) throw InvalidInput("weights must be nonnegative numbers, but not so for {}", {j, i});
  });
  for_each_entry(listed_, [&](Index i, Index j, double& weight) {
    // Weights computed from a symmetric matrix may differ by rounding; the upper triangle counts.
    const double mirrored = at(j, i);
    if (weight != mirrored && !(std::abs(weight - mirrored) <= 1e-6 * std::min(weight, mirrored))) {
      throw InvalidInput("weights must be symmetric, but not so for {}", {j, i});
    }
    if (i > j) weight = mirrored;
    if (i >= j) return;
    if (weight == 0) unpenalized_.push_back({i, j, 0});
    if (weight > 0) lightest_ = std::min(lightest_, weight);
    forces_zeros_ = forces_zeros_ || weight == kInfinity;
  });
}

Weights Weights::restricted_to(const SparseMatrix& support, Index size) {
  check_layout(support, size, size, "support");
  Entries marks;
  for_each_entry(support, [&](Index i, Index j, double) { marks.push_back({i, j, 1}); });
  for (Index j = 0; j < size; ++j) marks.push_back({j, j, 1});
  SparseMatrix listed = from_triangle(size, std::move(marks));
  std::fill(listed.values.begin(), listed.values.end(), 0.0);
  Weights weights(std::move(listed), size);
  weights.unlisted_ = kInfinity;
  weights.forces_zeros_ = true;
  return weights;
}

}  // namespace invcov::detail
