// Each solver runs until the monitor is done or it can get no further, and leaves its answer in the
// monitor's bounds. All but the last are from section I of Chen, "l1-l1 minimization & sparse inverse".
#pragma once

#include "l1l1/monitor.hpp"

namespace invcov::detail::pursuit {

void bregman_bb(const Problem& problem, Monitor& monitor);
void bregman_nesterov(const Problem& problem, Monitor& monitor);
void linearized_bregman(const Problem& problem, Monitor& monitor);
void dual_admm(const Problem& problem, Monitor& monitor);
void interior_point(const Problem& problem, Monitor& monitor);

}  // namespace invcov::detail::pursuit
