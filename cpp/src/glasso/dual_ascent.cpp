#include "glasso/dual_ascent.hpp"

#include "linalg/kernels.hpp"
#include "linalg/memory.hpp"

namespace invcov::detail {
namespace {

constexpr Index kWidestWave = 32;
constexpr Index kLookahead = 96;

Index widest_wave(Index size) { return size < 100 ? 1 : kWidestWave; }

}  // namespace

DualAscent::DualAscent(Run& run, const GlassoBlock& block, const SparseMatrix* start,
                       SparseInverse& workspace)
    : block_(block),
      dual_(large_matrix(block.size(), block.size())),
      columns_(block.size()),
      updates_(run.threads(), ColumnUpdate(block)),
      wave_columns_(block.size(), widest_wave(block.size())),
      in_wave_(block.size(), false) {
  start ? start_warm(run, *start, workspace) : start_cold(run);
}

// W = S + step (diag S - S) is positive definite when S is semidefinite, and feasible for a small step.
// An indefinite S gets a longer step; the column updates then work their way back to feasibility.
void DualAscent::start_cold(Run& run) {
  const Matrix& covariance = block_.covariance();
  const auto start_with = [&](double step) {
    run.parallel_pieces(block_.size(), 128, [&](Index first, Index count) {
      dual_.middleCols(first, count) = (1 - step) * covariance.middleCols(first, count);
    });
    dual_.diagonal() = covariance.diagonal();
    for (ColumnState& column : columns_) column.schur = step;
  };
  double step = std::max(feasible_step(run, true), 1e-10);
  if (!block_.is_known_semidefinite()) {
    for (; step < 1; step = std::min(1.0, 2 * step + 0.01)) {
      start_with(0.9 * step);
      if (cholesky(run, dual_)) break;
    }
  }
  start_with(step);
}

// The inverse of the start is positive definite, and so is every point between it and a semidefinite S.
void DualAscent::start_warm(Run& run, const SparseMatrix& start, SparseInverse& workspace) {
  const Index size = block_.size();
  const Matrix& covariance = block_.covariance();
  const bool usable = workspace.compute(run, start);
  if (usable) {
    run.parallel_for(size, [&](Index j, int) { workspace.column(j, dual_.col(j).data()); });
    const Vector rescale = (covariance.diagonal().array() / dual_.diagonal().array()).sqrt();
    run.parallel_for(size, [&](Index j, int) { dual_.col(j).array() *= rescale.array() * rescale[j]; });
  }
  const double step = usable ? feasible_step(run, false) : 0;
  if (step < 0.3) return start_cold(run);

  run.parallel_for(size, [&](Index j, int) {
    dual_.col(j) = step * dual_.col(j) + (1 - step) * covariance.col(j);
    const double diagonal = value_at(start, j, j);
    columns_[j].schur = step / diagonal;
    for (Index k = start.starts[j]; k < start.starts[j + 1]; ++k) {
      const Index i = start.indices[k];
      if (i != j && block_.penalty(i, j) < kInfinity)
        columns_[j].beta.push_back(i, -start.values[k] / diagonal);
    }
  });
  if (block_.is_known_semidefinite()) return;
  Matrix factor = dual_;
  if (!cholesky(run, factor)) start_cold(run);
}

// The longest step, up to 1, from S towards W or towards diag S that keeps the positive penalties.
double DualAscent::feasible_step(Run& run, bool towards_diagonal) const {
  std::vector<double> overshoot(run.threads(), 1);
  std::vector<Vector> penalties(run.threads());
  run.parallel_for(block_.size(), [&](Index j, int worker) {
    Vector& penalty = penalties[worker];
    block_.penalties(j, penalty);
    if (block_.has_unpenalized_pairs()) penalty = (penalty.array() == 0).select(kInfinity, penalty);
    const auto centre = block_.covariance().col(j).array();
    const double worst = towards_diagonal
                             ? (centre.abs() / penalty.array()).maxCoeff()
                             : ((dual_.col(j).array() - centre).abs() / penalty.array()).maxCoeff();
    overshoot[worker] = std::max(overshoot[worker], worst);
  });
  return 1 / *std::max_element(overshoot.begin(), overshoot.end());
}

std::optional<double> DualAscent::sweep(Run& run, double lasso_tolerance) {
  const Index size = block_.size();
  Indices pending = index_range(size);
  std::reverse(pending.begin(), pending.end());
  std::vector<double> changes(wave_columns_.cols());
  double largest_change = 0;
  for (Index width = wave_columns_.cols(); !pending.empty() && !run.out_of_time();) {
    const Indices wave = next_wave(pending, width);
    std::atomic<bool> failed{false};
    run.parallel_for(length(wave), [&](Index k, int worker) {
      double* column = wave_columns_.col(k).data();
      if (!updates_[worker].compute(run, dual_, wave[k], lasso_tolerance, columns_[wave[k]], column))
        failed = true;
      changes[k] = kernels().max_distance(size, column, dual_.col(wave[k]).data());
    });
    if (failed) return std::nullopt;
    const Indices accepted = reconcile(wave, lasso_tolerance, pending);
    commit(run, wave, accepted);
    for (const Index k : accepted) largest_change = std::max(largest_change, changes[k]);
    width =
        std::min(wave_columns_.cols(), length(accepted) < length(wave) ? length(accepted) + 3 : 2 * width);
  }
  return largest_change;
}

// Takes from the back of `pending` columns whose active sets hold none of the others.
Indices DualAscent::next_wave(Indices& pending, Index width) {
  Indices wave, passed_over;
  while (!pending.empty() && length(wave) < width && length(passed_over) < kLookahead) {
    const Index j = pending.back();
    pending.pop_back();
    const Indices& active = columns_[j].beta.indices;
    in_wave_[j] = std::none_of(active.begin(), active.end(), [&](Index i) { return in_wave_[i]; });
    (in_wave_[j] ? wave : passed_over).push_back(j);
  }
  for (const Index j : wave) in_wave_[j] = false;
  pending.insert(pending.end(), passed_over.rbegin(), passed_over.rend());
  return wave;
}

// Fills in the entries between the wave's columns, as if they had been updated in order. A column that
// turns out to depend on an earlier one goes back to `pending`. Returns the positions of the others.
Indices DualAscent::reconcile(const Indices& wave, double slack, Indices& pending) {
  Indices accepted;
  std::vector<double> between(wave.size());
  for (Index later = 0; later < length(wave); ++later) {
    const Index j = wave[later];
    const SparseVector& beta = columns_[j].beta;
    const double allowance = std::min(slack, 0.02 * columns_[j].schur);
    const auto is_independent_of = [&](Index earlier) {
      double entry = 0;
      for (Index k = 0; k < length(beta.indices); ++k)
        entry += beta.values[k] * wave_columns_(beta.indices[k], earlier);
      between[earlier] = entry;
      const Index i = wave[earlier];
      return std::abs(entry - block_.covariance()(i, j)) <= block_.penalty(i, j) + allowance;
    };
    if (std::any_of(beta.indices.begin(), beta.indices.end(), [&](Index i) { return in_wave_[i]; }) ||
        !std::all_of(accepted.begin(), accepted.end(), is_independent_of)) {
      pending.push_back(j);
      continue;
    }
    for (const Index earlier : accepted) {
      wave_columns_(j, earlier) = wave_columns_(wave[earlier], later) = between[earlier];
    }
    accepted.push_back(later);
    in_wave_[j] = true;
  }
  return accepted;
}

// Writing a wave's rows together touches each cache line of W once, not once for each row.
void DualAscent::commit(Run& run, const Indices& wave, const Indices& accepted) {
  const Index size = block_.size();
  const Index piece = size * length(accepted) < 2000 ? size : ceil_div(size, run.threads());
  run.parallel_pieces(size, piece, [&](Index first, Index count) {
    for (const Index k : accepted)
      dual_.col(wave[k]).segment(first, count) = wave_columns_.col(k).segment(first, count);
    for (Index j = first; j < first + count; ++j) {
      if (in_wave_[j]) continue;
      double* column = dual_.col(j).data();
      for (const Index k : accepted) column[wave[k]] = wave_columns_(j, k);
    }
  });
  for (const Index k : accepted) in_wave_[wave[k]] = false;
}

SparseMatrix DualAscent::precision() const {
  Entries entries;
  for (Index j = 0; j < block_.size(); ++j) {
    const auto& [beta, schur] = columns_[j];
    entries.push_back({j, j, 1 / schur});
    for (Index k = 0; k < length(beta.indices); ++k)
      entries.push_back({beta.indices[k], j, -beta.values[k] / schur / 2});
  }
  return from_triangle(block_.size(), std::move(entries));
}

}  // namespace invcov::detail
