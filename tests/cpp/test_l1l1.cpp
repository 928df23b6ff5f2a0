// Each solver of the l1-l1 problem returns a dual vector that proves its answer.
#include "optimality.hpp"

namespace {

constexpr double kRho = 2;
const MatrixXd kA = centered(correlated(10, 16));
const MatrixXd kB = 2 * kA.col(3) - kA.col(9) + 5 * MatrixXd::Identity(10, 1);

MatrixXd column(const std::vector<double>& values) {
  return Eigen::Map<const MatrixXd>(values.data(), static_cast<Index>(values.size()), 1);
}

}  // namespace

TEST(every_solver_closes_the_duality_gap) {
  for (const L1L1Solver solver :
       {L1L1Solver::kAuto, L1L1Solver::kBregmanBb, L1L1Solver::kBregmanNesterov,
        L1L1Solver::kLinearizedBregman, L1L1Solver::kDualAdmm, L1L1Solver::kInteriorPoint}) {
    L1L1Options options;
    options.solver = solver;
    const L1L1Result fit = l1l1(kA, kB, kRho, options);
    const MatrixXd x = column(fit.x), y = column(fit.dual);
    const double objective = kRho * x.lpNorm<1>() + (product(kA, x) - kB).lpNorm<1>();
    CHECK(largest(y) <= 1 + 1e-12 && largest(product(kA.transpose(), y)) <= kRho + 1e-12);
    CHECK(objective - kB.cwiseProduct(y).sum() <= kTol * objective);
    CHECK(fit.converged() && std::abs(fit.objective - objective) < 1e-9);
  }
}

TEST(l1l1_statuses_and_refusals) {
  L1L1Options hurried, cancelled;
  hurried.max_iter = 1;
  hurried.solver = L1L1Solver::kInteriorPoint;
  CHECK(l1l1(kA, kB, kRho, hurried).status == Status::kIterationLimit);
  cancelled.callback = [](const Progress&) { return false; };
  THROWN(Cancelled, "cancelled", l1l1(kA, kB, kRho, cancelled));
  THROWN(InvalidInput, "rho", l1l1(kA, kB, 0));
  THROWN(InvalidInput, "b ", l1l1(kA, kB.topRows(3), kRho));
  THROWN(InvalidInput, "b ", l1l1(kA, MatrixXd::Constant(10, 1, NAN).eval(), kRho));
}
