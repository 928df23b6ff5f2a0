#include "l1l1/monitor.hpp"

#include "l1l1/polish.hpp"

namespace invcov::detail::pursuit {
namespace {

// Examinations thin out as the iterations grow, so they stay a small part of the work.
constexpr Index kLeastInterval = 20;
constexpr Index kIterationsPerExtraInterval = 8;

}  // namespace

Monitor::Monitor(const Problem& problem, double tolerance)
    : tol(tolerance), bounds(problem), problem_(problem), next_examination_(kLeastInterval) {
  // This proves x = 0 optimal whenever rho is large enough and b has no zeros.
  bounds.offer_dual(problem.b.cwiseSign());
  problem.run.begin_stage("closing the duality gap", -std::log(std::min(tol, 0.5)));
}

bool Monitor::step(const Vector& z, const Vector& y) {
  count();
  if (iterations < next_examination_ && !is_done()) return true;
  next_examination_ = iterations + std::max(kLeastInterval, iterations / kIterationsPerExtraInterval);
  bounds.offer_primal(z.head(problem_.cols()));
  bounds.offer_dual(y);
  const bool could_be_vertex = (z.array() != 0).count() <= problem_.rows();
  if (could_be_vertex && !problem_.run.out_of_time()) polish(problem_, z, y, bounds);
  return !is_done();
}

void Monitor::count() {
  ++iterations;
  problem_.run.report(-std::log(std::max(bounds.relative_gap(), tol)));
  problem_.run.poll();
}

bool Monitor::is_done() const {
  return bounds.relative_gap() <= tol || iterations >= max_iter || problem_.run.out_of_time();
}

}  // namespace invcov::detail::pursuit
