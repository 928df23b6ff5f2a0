#include "dtrace/sieving_solver.hpp"
#include "solver/factories.hpp"

namespace invcov::detail {

std::unique_ptr<Solver> make_solver(const Covariance& covariance, const DtraceOptions& options) {
  return std::make_unique<SievingSolver>(covariance, options, 20000);
}

}  // namespace invcov::detail
