#include "linalg/lasso.hpp"

#include <Eigen/Cholesky>

#include "linalg/kernels.hpp"

namespace invcov::detail {
namespace {

constexpr int kMostRounds = 30;

// Moves towards the minimiser for the present signs, stopping where an entry first reaches zero.
// Returns true if it stopped short.
bool step_on_signs(ConstMatrixRef gram, const double* linear, const double* penalty, Eigen::Ref<Vector> b) {
  Indices free;
  for (Index k = 0; k < b.size(); ++k) {
    if (b[k] != 0) free.push_back(k);
  }
  Vector target(length(free));
  for (Index k = 0; k < target.size(); ++k)
    target[k] = linear[free[k]] - std::copysign(penalty[free[k]], b[free[k]]);
  const Eigen::LLT<Matrix> factor(gram(free, free));
  if (factor.info() != Eigen::Success) return false;
  target = factor.solve(target);

  double step = 1;
  Index blocker = -1;
  for (Index k = 0; k < target.size(); ++k) {
    const double now = b[free[k]];
    if (penalty[free[k]] > 0 && now * target[k] < 0 && now / (now - target[k]) < step) {
      step = now / (now - target[k]);
      blocker = free[k];
    }
  }
  for (Index k = 0; k < target.size(); ++k) b[free[k]] += step * (target[k] - b[free[k]]);
  if (blocker >= 0) b[blocker] = 0;
  return blocker >= 0;
}

}  // namespace

void solve_small_lasso(Run& run, ConstMatrixRef gram, const double* linear, const double* penalty,
                       double tolerance, Eigen::Ref<Vector> b) {
  const Index size = b.size();
  const Index sweeps = 12 + size / 4;  // About the cost of one factorisation.
  Vector residual(size);
  for (int round = 0; round < kMostRounds; ++round) {
    std::copy_n(linear, size, residual.data());
    for (Index k = 0; k < size; ++k) {
      if (b[k] != 0) kernels().axpy(size, -b[k], gram.col(k).data(), residual.data());
    }
    for (Index sweep = 0; sweep < sweeps; ++sweep) {
      const double change =
          kernels().lasso_sweep(size, gram.data(), gram.outerStride(), penalty, b.data(), residual.data());
      if (change <= tolerance) return;
      if (size > 200) run.poll();
    }
    for (int step = 0; step < 4 + 2 * round && step_on_signs(gram, linear, penalty, b); ++step) run.poll();
  }
}

}  // namespace invcov::detail
