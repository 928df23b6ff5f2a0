#include "dtrace/admm_solver.hpp"
#include "solver/factories.hpp"

namespace invcov::detail {

std::unique_ptr<Solver> make_solver(const Covariance& covariance, const DtraceOptions& options) {
  if (options.solver == DtraceSolver::kAdmm)
    return std::make_unique<DtraceAdmmSolver>(covariance, options, 20000);
  return std::make_unique<SievingSolver>(covariance, options, 20000);
}

}  // namespace invcov::detail
