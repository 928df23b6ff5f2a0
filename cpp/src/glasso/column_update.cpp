#include "glasso/column_update.hpp"

#include "linalg/kernels.hpp"
#include "linalg/lasso.hpp"

namespace invcov::detail {
namespace {

constexpr double kSmallestSchur = 1e-14;
constexpr double kSmallestSchurInSingle = 1e-2;

}  // namespace

std::optional<ColumnStep> ColumnUpdate::compute(Run& run, Index j, double tolerance, double overshoot,
                                                ColumnState& state, double* out) {
  block_.penalties(j, penalty_);
  dual_.column(j, old_);
  // An inexact lasso breaks the constraints by its tolerance, which must stay small beside the
  // Schur complement for the later columns to have room.
  tolerance = std::max(std::min(tolerance, 0.02 * state.schur), 1e-15);
  SparseVector beta = state.beta;
  double schur = solve_lasso(run, j, tolerance, beta, out);
  if (!(schur >= 0.3 * state.schur)) {
    if (dual_.is_single()) return std::nullopt;
    // The Schur complement is v'Wv for v = e_j - beta.
    beta.push_back(j, -1);
    block_.refuse_if_unbounded(outer_product(block_.size(), beta));
    schur = approach_constraints(run, j, beta = state.beta, out);
    overshoot = 0;
  }
  if (!(schur > (dual_.is_single() ? kSmallestSchurInSingle : kSmallestSchur))) return std::nullopt;
  state = {std::move(beta), schur};

  old_[j] = out[j] = block_.covariance()(j, j);
  const ColumnStep step{kernels().max_distance(old_.size(), out, old_.data()),
                        can_overshoot(state, out, overshoot) ? overshoot : 0};
  Eigen::Map<Vector> column(out, old_.size());
  if (step.overshoot > 0) column += step.overshoot * (column - old_);
  return step;
}

// With d = best - old, the old column's positive Schur complement bounds d' inv(W11) d by schur + 2 beta'd.
bool ColumnUpdate::can_overshoot(const ColumnState& state, const double* best, double overshoot) const {
  double slope = 0;
  for (Index k = 0; k < length(state.beta.indices); ++k) {
    slope += 2 * state.beta.values[k] * (best[state.beta.indices[k]] - old_[state.beta.indices[k]]);
  }
  return std::abs(slope) < 0.05 * state.schur &&
         overshoot * slope + overshoot * overshoot * (state.schur + slope) < 0.97 * state.schur;
}

// Constraints that are widened to hold the old column always leave a positive Schur complement. They
// are narrowed towards the true ones as far as a fair part of that complement survives.
double ColumnUpdate::approach_constraints(Run& run, Index j, SparseVector& beta, double* out) {
  const Vector wanted = penalty_;
  const Vector excess = ((old_ - block_.covariance().col(j)).cwiseAbs() - wanted).cwiseMax(0);
  const auto solve_with = [&](double kept_excess) {
    penalty_ = wanted + kept_excess * excess;
    return solve_lasso(run, j, 1e-13, beta, out);
  };
  const double widest = solve_with(1);
  for (double narrowing = 1; narrowing > 1e-3; narrowing /= 3) {
    const double schur = solve_with(1 - narrowing);
    if (schur >= 0.3 * widest) return schur;
  }
  return solve_with(1);
}

double ColumnUpdate::solve_lasso(Run& run, Index j, double tolerance, SparseVector& beta, double* out) {
  SparseVector nonzero;
  do {
    solve_on_active(run, j, tolerance, beta);
    nonzero.indices.clear();
    nonzero.values.clear();
    for (Index k = 0; k < length(beta.indices); ++k) {
      if (beta.values[k] != 0) nonzero.push_back(beta.indices[k], beta.values[k]);
    }
    dual_.multiply(nonzero, out);
  } while (admit_violators(j, tolerance, out, beta));
  beta = std::move(nonzero);

  double schur = block_.covariance()(j, j);
  for (Index k = 0; k < length(beta.indices); ++k) schur -= beta.values[k] * out[beta.indices[k]];
  return schur;
}

void ColumnUpdate::solve_on_active(Run& run, Index j, double tolerance, SparseVector& beta) {
  const Indices& active = beta.indices;
  const Index count = length(active);
  if (count == 0) return;
  gram_.resize(count * count);
  linear_.resize(count);
  active_penalty_.resize(count);
  Eigen::Map<Matrix> gram(gram_.data(), count, count);
  dual_.gather(active, gram);
  for (Index b = 0; b < count; ++b) {
    linear_[b] = block_.covariance()(active[b], j);
    active_penalty_[b] = penalty_[active[b]];
  }
  solve_small_lasso(run, gram, linear_.data(), active_penalty_.data(), tolerance,
                    Eigen::Map<Vector>(beta.values.data(), count));
}

// Adds the worst violators to the active set, at most doubling it.
bool ColumnUpdate::admit_violators(Index j, double tolerance, const double* column, SparseVector& beta) {
  const double* centre = block_.covariance().col(j).data();
  Index* const first = found_.data();
  Index* last =
      first + kernels().find_outside(block_.size(), column, centre, penalty_.data(), tolerance, first);
  last = std::remove_if(
      first, last, [&](Index i) { return std::binary_search(beta.indices.begin(), beta.indices.end(), i); });
  if (first == last) return false;
  const Index room = std::max<Index>(24, length(beta.indices));
  if (last - first > room) {
    const auto excess = [&](Index i) { return std::abs(column[i] - centre[i]) - penalty_[i]; };
    std::nth_element(first, first + room, last, [&](Index a, Index b) { return excess(a) > excess(b); });
    last = first + room;
  }
  for (const Index* i = first; i != last; ++i) {
    const auto place = std::lower_bound(beta.indices.begin(), beta.indices.end(), *i);
    beta.values.insert(beta.values.begin() + (place - beta.indices.begin()), 0);
    beta.indices.insert(place, *i);
  }
  return true;
}

}  // namespace invcov::detail
