// The paper's dual variable Y always has the form VA for a V on the working set, so the vector v stands
// for it here. Nothing then depends on n or on how S is held, and Newton's equation shrinks to the active
// unknowns. The multiplier x is the estimate. With h = diag H as the metric,
//   next(v) = prox(x - sigma (Hv - c) / h),    psi(v) = v'Hv / 2 + |next(v)|_h^2 / (2 sigma),
// an outer step minimises psi and sets x = next(v), which at that minimum equals v.
#include "dtrace/ssnal.hpp"

#include "dtrace/newton_system.hpp"
#include "dtrace/unbounded.hpp"

namespace invcov::detail {
namespace {

constexpr double kFirstSigma = 1000;
constexpr double kLargestSigma = 1e12;
constexpr int kMostFullSteps = 15;
constexpr int kMostDampedSteps = 30;
constexpr int kMostFruitlessSteps = 25;

// A point with its product by H.
struct Iterate {
  Vector v;
  Vector hv;
};

class AugmentedLagrangian {
 public:
  AugmentedLagrangian(Run& run, ReducedProblem& problem, double tolerance, Index max_iterations,
                      ReducedFit& fit)
      : run_(run),
        problem_(problem),
        system_(problem),
        metric_(problem.curvature()),
        tolerance_(tolerance),
        max_iterations_(max_iterations),
        fit_(fit) {}

  void solve(const Weights& weights, double alpha, Vector& best) {
    x_ = at(best);
    for (int fruitless = 0; fruitless < kMostFruitlessSteps && fit_.residual > tolerance_ && !must_stop();) {
      const Index before = fit_.iterations;
      Iterate next = x_;
      const bool accurate = take_full_steps(next) || take_damped_steps(next);
      const Iterate step{next.v - x_.v, next.hv - x_.hv};
      x_ = std::move(next);
      const double residual = problem_.violation(x_.v, x_.hv - problem_.linear());
      fruitless = residual < 0.9 * fit_.residual ? 0 : fruitless + 1;
      if (residual < fit_.residual) {
        fit_.residual = residual;
        best = x_.v;
      }
      if (residual > tolerance_ && is_nearly_null(step))
        refuse_if_unbounded(run_, problem_, weights, alpha, step.v);
      const Index newton_steps = fit_.iterations - before;
      sigma_ = std::min(kLargestSigma, sigma_ * (!accurate ? 0.5 : newton_steps <= 5 ? 10 : 3));
    }
  }

 private:
  bool must_stop() const { return fit_.iterations >= max_iterations_ || run_.out_of_time(); }
  double norm(const Vector& v) const { return std::sqrt(v.cwiseAbs2().dot(metric_)); }

  Iterate at(Vector v) {
    Iterate point{std::move(v), {}};
    problem_.multiply(run_, point.v, point.hv);
    return point;
  }

  // A bounded problem takes steps whose curvature reaches 1 / sigma once sigma is large enough.
  bool is_nearly_null(const Iterate& step) const {
    return step.v.dot(step.hv) < std::min(1e-4, 2 / sigma_) * std::pow(norm(step.v), 2);
  }

  // Of the smooth part of the objective plus |v - x|^2 / (2 sigma), which an outer step minimises.
  Vector proximal_gradient(const Iterate& point) const {
    return point.hv - problem_.linear() + metric_.cwiseProduct(point.v - x_.v) / sigma_;
  }

  double proximal_change(const Iterate& point) const {
    const Vector step = point.v - x_.v;
    return step.dot((point.hv + x_.hv) / 2 - problem_.linear()) + std::pow(norm(step), 2) / (2 * sigma_) +
           problem_.penalty().dot(point.v.cwiseAbs() - x_.v.cwiseAbs());
  }

  // Rockafellar's relative criterion, or optimality for the problem itself.
  bool is_accurate(const Iterate& point) const {
    if (problem_.violation(point.v, point.hv - problem_.linear()) <= tolerance_) return true;
    const Vector gradient = proximal_gradient(point);
    double error = 0;
    for (Index k = 0; k < gradient.size(); ++k) {
      const double violation = l1_violation(gradient[k], point.v[k], problem_.penalty()[k]);
      error += violation * violation / metric_[k];
    }
    return sigma_ * std::sqrt(error) <= 0.9 * norm(point.v - x_.v);
  }

  // Newton's method without a line search, which changes many signs at once and usually ends in a few
  // steps. Signs are read as if conjugate gradients had been exact, since sigma would magnify their error.
  // Leaves in `best` the point that lowered the outer step's objective most.
  bool take_full_steps(Iterate& best) {
    Iterate target = x_, clipped = x_;
    double lowest = 0;
    for (int step = 0, fruitless = 0; step < kMostFullSteps && fruitless++ < 4 && !must_stop(); ++step) {
      const Vector gradient = proximal_gradient(target);
      Vector signs = clipped.v.cwiseSign();
      for (Index k = 0; k < signs.size(); ++k) {
        if (target.v[k] == 0 && std::abs(gradient[k]) > problem_.penalty()[k])
          signs[k] = gradient[k] > 0 ? -1 : 1;
      }
      target = newton_target(clipped, signs, kInfinity);
      const Vector kept =
          (signs.cwiseProduct(target.v).array() > 0 || problem_.penalty().array() == 0).select(target.v, 0);
      clipped = kept == target.v ? target : at(kept);
      const bool accurate = is_accurate(clipped);
      if (const double change = proximal_change(clipped); accurate || change < lowest) {
        lowest = change;
        fruitless = 0;
        best = clipped;
      }
      if (accurate) return true;
    }
    return false;
  }

  // Algorithm 3 with its line search on psi, which always converges.
  bool take_damped_steps(Iterate& best) {
    Iterate point = best;
    double forcing = 0.05;
    for (int steps = 0; steps < kMostDampedSteps && forcing > 1e-8 && !must_stop(); ++steps) {
      const Vector candidate = next(point.hv);
      const Vector signs = candidate.cwiseSign(), kept = point.v.cwiseProduct(signs.cwiseAbs());
      const Iterate target = newton_target(kept == point.v ? point : at(kept), signs,
                                           forcing * norm(point.v - candidate) / sigma_);
      const Iterate direction{target.v - point.v, target.hv - point.hv};
      const double step = line_search(point, candidate, direction);
      if (step == 0) forcing *= 0.01;
      point = step == 1 ? target : Iterate{point.v + step * direction.v, point.hv + step * direction.hv};
      if (step == 1 && is_accurate(point)) {
        best = point;
        return true;
      }
    }
    point = at((next(point.hv).array() * point.v.array() > 0).select(point.v, 0));
    if (proximal_change(point) < proximal_change(best)) best = point;
    return false;
  }

  Vector next(const Vector& hv) const {
    Vector result(hv.size());
    for (Index k = 0; k < hv.size(); ++k) {
      const double step = sigma_ / metric_[k];
      result[k] =
          soft_threshold(x_.v[k] - step * (hv[k] - problem_.linear()[k]), step * problem_.penalty()[k]);
    }
    return result;
  }

  // Zero where the signs are, as `start` is, and elsewhere (H + h / sigma) v = c - penalty signs + h x /
  // sigma. It is solved to `accuracy`, and to what the outer step's criterion will ask.
  Iterate newton_target(const Iterate& start, const Vector& signs, double accuracy) {
    ++fit_.iterations;
    const Vector mask = signs.cwiseAbs();
    Vector target = start.v;
    Vector residual = -mask.cwiseProduct(proximal_gradient(start) + problem_.penalty().cwiseProduct(signs));
    system_.solve(run_, mask, 1 / sigma_, target, residual, [&](double now) {
      if (now > accuracy) return false;
      return sigma_ * now <= 0.4 * norm(target - x_.v) ||
             residual.cwiseAbs().cwiseProduct(problem_.share()).maxCoeff() <= 0.3 * tolerance_;
    });
    return at(std::move(target));
  }

  // Armijo's rule. The change in psi is summed term by term, so that it survives near the optimum.
  double line_search(const Iterate& point, const Vector& candidate, const Iterate& direction) const {
    const double slope = (point.v - candidate).dot(direction.hv);
    const double linear = point.v.dot(direction.hv), quadratic = direction.v.dot(direction.hv);
    const double rounding = 1e-14 * candidate.cwiseAbs().dot((point.hv.cwiseAbs().array() + 1).matrix());
    for (double step = 1; step > 1e-7; step /= 2) {
      const Vector moved = next(point.hv + step * direction.hv);
      const double change = step * linear + step * step * quadratic / 2 +
                            (moved - candidate).cwiseProduct(moved + candidate).dot(metric_) / (2 * sigma_);
      if (change <= 1e-4 * step * std::min(slope, 0.0) + (step == 1 ? rounding : 0)) return step;
    }
    return 0;
  }

  Run& run_;
  ReducedProblem& problem_;
  NewtonSystem system_;
  const Vector& metric_;
  const double tolerance_;
  const Index max_iterations_;
  ReducedFit& fit_;
  double sigma_ = kFirstSigma;
  Iterate x_;
};

// Sweeps for as long as the rate of convergence promises to reach the tolerance soon.
void descend_coordinates(Run& run, ReducedProblem& problem, double tolerance, Index max_iterations, Vector& x,
                         Index& iterations) {
  constexpr int kWindow = 5;
  constexpr double kMostFurtherSweeps = 25;
  double earlier = kInfinity;
  for (int sweep = 0; iterations < max_iterations && !run.out_of_time(); ++sweep) {
    const double violation = problem.sweep(x);
    ++iterations;
    run.poll();
    if (!(violation > 0.7 * tolerance)) return;
    if (sweep % kWindow != 1) continue;
    if (!(violation * std::pow(violation / earlier, kMostFurtherSweeps / kWindow) <= 0.7 * tolerance)) return;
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
