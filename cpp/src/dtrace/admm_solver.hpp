#pragma once

#include "dtrace/sieving_solver.hpp"
#include "sylvester/admm.hpp"

namespace invcov::detail {

/// The exact ADMM of Li, Jiang and Sun (2023, Algorithm 6), on all pairs at once. Their iteration on the dual
/// is, at step length 1, this one on the primal with rho = 1 / sigma.
class DtraceAdmmSolver final : public SievingSolver {
 public:
  using SievingSolver::SievingSolver;

 private:
  Result minimize(Run& run, double alpha) override;
  void refuse_if_unbounded_along(Run& run, const Packed& step, double alpha) const;

  std::optional<Admm> admm_;
};

}  // namespace invcov::detail
