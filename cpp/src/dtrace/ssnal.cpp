// The paper's dual variable Y always has the form VA for a V on the working set, so the vector v stands
// for it here. Nothing then depends on n or on how S is held, and Newton's equation shrinks to the active
// unknowns. The multiplier x is the estimate. With h = diag H as the metric,
//   next(v) = prox(x - sigma (Hv - c) / h),    psi(v) = v'Hv / 2 + |next(v)|_h^2 / (2 sigma),
// an outer step minimises psi and sets x = next(v), which at that minimum equals v.
#include "dtrace/ssnal.hpp"

#include "dtrace/conjugate_gradients.hpp"
#include "dtrace/unbounded.hpp"

namespace invcov::detail {
namespace {

constexpr double kFirstSigma = 30;
constexpr double kLargestSigma = 1e12;
constexpr int kMostNewtonSteps = 40;
constexpr int kMostFruitlessSteps = 25;
constexpr Index kMostCgSteps = 2000;

class AugmentedLagrangian {
 public:
  AugmentedLagrangian(Run& run, ReducedProblem& problem, double tolerance, Index max_iterations,
                      ReducedFit& fit)
      : run_(run),
        problem_(problem),
        metric_(problem.curvature()),
        tolerance_(tolerance),
        max_iterations_(max_iterations),
        fit_(fit) {}

  void solve(const Weights& weights, double alpha, Vector& best) {
    x_ = v_ = best;
    problem_.multiply(run_, v_, hv_);
    for (int fruitless = 0; fruitless < kMostFruitlessSteps && fit_.residual > tolerance_ && !must_stop();) {
      const int newton_steps = minimize_psi();
      const Vector step = v_ - x_;
      x_ = v_;
      const double residual = problem_.violation(x_, hv_ - problem_.linear());
      fruitless = residual < 0.9 * fit_.residual ? 0 : fruitless + 1;
      if (residual < fit_.residual) {
        fit_.residual = residual;
        best = x_;
      }
      if (residual > tolerance_ && is_nearly_null(step))
        refuse_if_unbounded(run_, problem_, weights, alpha, step);
      sigma_ = std::min(kLargestSigma, sigma_ * (newton_steps <= 3                 ? 8
                                                 : newton_steps <= 10              ? 3
                                                 : newton_steps < kMostNewtonSteps ? 1.5
                                                                                   : 0.3));
    }
  }

 private:
  bool must_stop() const { return fit_.iterations >= max_iterations_ || run_.out_of_time(); }
  double norm(const Vector& x) const { return std::sqrt(x.cwiseAbs2().dot(metric_)); }

  // A bounded problem takes steps whose curvature reaches 1 / sigma once sigma is large enough.
  bool is_nearly_null(const Vector& step) {
    Vector product;
    problem_.multiply(run_, step, product);
    return step.dot(product) < std::min(1e-4, 0.05 / sigma_) * step.cwiseAbs2().dot(metric_);
  }

  Vector next(const Vector& hv) const {
    Vector result(x_.size());
    for (Index k = 0; k < x_.size(); ++k) {
      const double step = sigma_ / metric_[k];
      result[k] = soft_threshold(x_[k] - step * (hv[k] - problem_.linear()[k]), step * problem_.penalty()[k]);
    }
    return result;
  }

  // Rockafellar's relative criterion, or optimality for the problem itself.
  bool is_accurate() const {
    const Vector gradient = hv_ - problem_.linear();
    if (problem_.violation(v_, gradient) <= tolerance_) return true;
    double error = 0;
    for (Index k = 0; k < v_.size(); ++k) {
      const double proximal = gradient[k] + metric_[k] * (v_[k] - x_[k]) / sigma_;
      const double violation = l1_violation(proximal, v_[k], problem_.penalty()[k]);
      error += violation * violation / metric_[k];
    }
    return sigma_ * std::sqrt(error) <= 0.5 * norm(v_ - x_);
  }

  // Leaves the next multiplier in v, and returns the number of Newton steps.
  int minimize_psi() {
    double forcing = 0.05;
    for (int steps = 1; steps <= kMostNewtonSteps && !must_stop(); ++steps) {
      ++fit_.iterations;
      const Vector candidate = next(hv_), target = newton_target(candidate, forcing);
      Vector h_target;
      problem_.multiply(run_, target, h_target);
      const double step = line_search(candidate, target - v_, h_target - hv_);
      if (step == 0 && forcing < 1e-6) break;
      if (step == 0) forcing *= 0.01;
      v_ = step == 1 ? target : Vector(v_ + step * (target - v_));
      hv_ += step * (h_target - hv_);
      if (step == 1 && is_accurate()) return steps;
    }
    v_ = (next(hv_).array() * v_.array() > 0).select(v_, 0);
    problem_.multiply(run_, v_, hv_);
    return kMostNewtonSteps;
  }

  // Zero where the candidate is, and elsewhere (H + h / sigma) v = c - penalty sign + h x / sigma.
  Vector newton_target(const Vector& candidate, double forcing) {
    const Vector mask = (candidate.array() != 0).cast<double>();
    Vector target = v_.cwiseProduct(mask), residual;
    if (target == v_) {
      residual = hv_;
    } else {
      problem_.multiply(run_, target, residual, &mask);
    }
    residual =
        mask.array() * (problem_.linear().array() - problem_.penalty().array() * candidate.array().sign() -
                        residual.array() + metric_.array() * (x_ - target).array() / sigma_);
    const double wanted = forcing * norm(v_ - candidate) / sigma_;
    conjugate_gradients(run_, problem_, mask, 1 / sigma_, kMostCgSteps, target, residual,
                        [&](double now) { return now <= wanted; });
    return target;
  }

  // Armijo's rule. The change in psi is summed term by term, so that it survives near the optimum.
  double line_search(const Vector& candidate, const Vector& direction, const Vector& h_direction) const {
    const double slope = (v_ - candidate).dot(h_direction);
    const double linear = v_.dot(h_direction), quadratic = direction.dot(h_direction);
    const double rounding = 1e-14 * (candidate.cwiseAbs().dot(hv_.cwiseAbs()) + candidate.lpNorm<1>());
    for (double step = 1; step > 1e-7; step /= 2) {
      const Vector moved = next(hv_ + step * h_direction);
      const double change = step * linear + step * step * quadratic / 2 +
                            (moved - candidate).cwiseProduct(moved + candidate).dot(metric_) / (2 * sigma_);
      if (change <= 1e-4 * step * std::min(slope, 0.0) + (step == 1 ? rounding : 0)) return step;
    }
    return 0;
  }

  Run& run_;
  ReducedProblem& problem_;
  const Vector& metric_;
  const double tolerance_;
  const Index max_iterations_;
  ReducedFit& fit_;
  double sigma_ = kFirstSigma;
  Vector x_, v_, hv_;
};

// Sweeps for as long as the rate of convergence promises to reach the tolerance soon.
void descend_coordinates(Run& run, ReducedProblem& problem, double tolerance, Index max_iterations, Vector& x,
                         Index& iterations) {
  constexpr int kWindow = 5;
  constexpr double kMostFurtherSweeps = 60;
  double earlier = kInfinity;
  for (int sweep = 0; iterations < max_iterations && !run.out_of_time(); ++sweep) {
    const double violation = problem.sweep(x);
    ++iterations;
    run.poll();
    if (!(violation > 0.7 * tolerance)) return;
    if (sweep % kWindow != 1) continue;
    if (!(violation * std::pow(violation / earlier, kMostFurtherSweeps / kWindow) <= tolerance)) return;
    earlier = violation;
  }
}

}  // namespace

ReducedFit solve_reduced(Run& run, ReducedProblem& problem, const Weights& weights, double alpha,
                         double tolerance, Index max_iterations, Vector& x) {
  ReducedFit fit;
  Vector product;
  const auto measure = [&] {
    problem.multiply(run, x, product);
    fit.residual = problem.violation(x, product - problem.linear());
  };
  measure();
  for (int attempt = 0; attempt < 2 && fit.residual > tolerance && problem.can_sweep(); ++attempt) {
    descend_coordinates(run, problem, tolerance, max_iterations, x, fit.iterations);
    measure();
    if (fit.residual > 2 * tolerance) break;
  }
  if (fit.residual > tolerance)
    AugmentedLagrangian(run, problem, tolerance, max_iterations, fit).solve(weights, alpha, x);
  return fit;
}

}  // namespace invcov::detail
