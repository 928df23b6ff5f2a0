#pragma once

#include "clime/admm/admm.hpp"
#include "solver/solver.hpp"

namespace invcov::detail {

/// One process's part of the data, within a team that holds each variable once.
struct CovariancePart {
  /// Collective. `held` is the factor form of the increasing `variables`, of `total` in all.
  CovariancePart(Covariance held, Indices variables, Index total, Team& team);

  Covariance covariance;
  Shard shard;
  /// Over all variables, the diagonal of S and the units, without any covariance.
  Covariance outline;
};

/// CLIME on whichever columns its caller deals it. What all columns need, such as the spectrum of S, is
/// computed once. Results have no precision matrix.
class ColumnBlocks final : public Solver {
 public:
  ColumnBlocks(const Covariance& covariance, const ClimeOptions& options);
  /// By ADMM within a team. Solving is then collective, and `part` must outlive this.
  ColumnBlocks(const CovariancePart& part, const ClimeOptions& options);

  /// Sets the columns to work on, and their solutions for another alpha if `start` has any.
  void choose(Indices columns, Result start);

  /// Judging by the chosen columns only.
  double largest_alpha(Run& run) override;

 private:
  ColumnBlocks(const Covariance& covariance, Shard shard, const ClimeOptions& options);

  Index variable_of(Index k) const override { return columns_[k]; }
  Result minimize(Run& run, double alpha) override;

  Shard shard_;
  Indices columns_;
  ExactColumns exact_;
  std::optional<AdmmColumns> admm_;
};

}  // namespace invcov::detail
