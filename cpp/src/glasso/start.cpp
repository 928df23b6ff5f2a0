// Each start lies between S and a positive definite target with the same diagonal, so it is positive
// definite itself when S is semidefinite, and feasible when it is near enough to S.
#include "glasso/start.hpp"

namespace invcov::detail {
namespace {

ColumnSource towards(const GlassoBlock& block, ColumnSource target, double step) {
  return [&block, target = std::move(target), step](Index j, Eigen::Ref<Vector> out) {
    target(j, out);
    out = step * out + (1 - step) * block.covariance().col(j);
  };
}

// The longest step, up to 1, that keeps the constraints of the positive penalties.
double feasible_step(Run& run, const GlassoBlock& block, const ColumnSource& target) {
  Vector overshoot(block.size());
  run.parallel_pieces(block.size(), 128, [&](Index first, Index count) {
    Vector penalty, column(block.size());
    for (Index j = first; j < first + count; ++j) {
      block.penalties(j, penalty);
      if (block.has_unpenalized_pairs()) penalty = (penalty.array() == 0).select(kInfinity, penalty);
      target(j, column);
      overshoot[j] = (column - block.covariance().col(j)).cwiseAbs().cwiseQuotient(penalty).maxCoeff();
    }
  });
  return 1 / std::max(1.0, overshoot.maxCoeff());
}

bool is_definite(Run& run, const GlassoBlock& block, const ColumnSource& source) {
  if (block.is_known_semidefinite()) return true;
  Matrix matrix(block.size(), block.size());
  run.parallel_for(block.size(), [&](Index j, int) { source(j, matrix.col(j)); });
  return cholesky(run, matrix).has_value();
}

DualStart cold_start(Run& run, const GlassoBlock& block) {
  const ColumnSource diagonal = [&block](Index j, Eigen::Ref<Vector> out) {
    out.setZero();
    out[j] = block.covariance()(j, j);
  };
  double step = std::max(feasible_step(run, block, diagonal), 1e-10);
  while (step < 1 && !is_definite(run, block, towards(block, diagonal, 0.9 * step)))
    step = std::min(1.0, 2 * step + 0.01);
  return {towards(block, diagonal, step), std::vector<ColumnState>(block.size(), {{}, step})};
}

std::optional<DualStart> warm_start(Run& run, const GlassoBlock& block, const SparseMatrix& precision,
                                    SparseInverse& workspace) {
  if (!workspace.compute(run, precision)) return std::nullopt;
  const Vector rescale = block.covariance().diagonal().cwiseQuotient(workspace.diagonal()).cwiseSqrt();
  const ColumnSource inverse = [&workspace, rescale](Index j, Eigen::Ref<Vector> out) {
    workspace.column(j, out.data());
    out.array() *= rescale.array() * rescale[j];
  };
  const double step = feasible_step(run, block, inverse);
  DualStart start{towards(block, inverse, step), std::vector<ColumnState>(block.size())};
  if (!(step >= 0.3) || !is_definite(run, block, start.column)) return std::nullopt;
  for (Index j = 0; j < block.size(); ++j) start.states[j].schur = step / value_at(precision, j, j);
  for_each_entry(precision, [&](Index i, Index j, double value) {
    ColumnState& state = start.states[j];
    if (i != j && block.penalty(i, j) < kInfinity) state.beta.push_back(i, -value * state.schur / step);
  });
  return start;
}

}  // namespace

DualStart make_start(Run& run, const GlassoBlock& block, const SparseMatrix* precision,
                     SparseInverse& workspace) {
  std::optional<DualStart> warm = precision ? warm_start(run, block, *precision, workspace) : std::nullopt;
  return warm ? std::move(*warm) : cold_start(run, block);
}

}  // namespace invcov::detail
