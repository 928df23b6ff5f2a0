// Bregman iteration: solve a lasso, add what it left of b back to its target, and repeat.
#include "l1l1/solvers.hpp"
#include "l1l1/spectral_steps.hpp"

namespace invcov::detail::pursuit {
namespace {

constexpr double kPenaltyRatio = 0.5;
constexpr double kLeastPenalty = 0.03;
// Errors in one lasso are forgotten by the next, so each is solved only to this part of |b - Bz|.
constexpr double kInnerAccuracy = 0.1;
constexpr int kMostInnerSteps = 500;

struct Point {
  Vector z;
  Vector image;  // Bz.
};

// penalty |z|_w + |Bz - target|^2 / 2.
struct Lasso {
  const Problem& problem;
  Vector target;
  double penalty;

  Vector gradient(const Point& point) const { return problem.transposed_times(point.image - target); }
  Vector dual(const Point& point) const { return (target - point.image) / penalty; }

  double objective(const Point& point) const {
    return penalty * problem.weights.dot(point.z.cwiseAbs()) + (point.image - target).squaredNorm() / 2;
  }

  Point proximal_step(const Point& from, const Vector& slope, double size) const {
    Point to{problem.shrink(from.z - size * slope, size * penalty), {}};
    to.image = problem.times(to.z);
    return to;
  }

  bool is_solved(const Point& point, const Vector& slope) const {
    const double violation = (point.z - problem.shrink(point.z - slope, penalty)).norm();
    return violation <= kInnerAccuracy * (problem.b - point.image).norm();
  }
};

void solve_by_spectral_steps(const Lasso& lasso, Point& point, Monitor& monitor) {
  SpectralSteps steps(lasso.objective(point), 0.5);
  for (int k = 0; k < kMostInnerSteps; ++k) {
    const Vector slope = lasso.gradient(point);
    if (k > 0 && lasso.is_solved(point, slope)) return;
    Point next;
    do {
      next = lasso.proximal_step(point, slope, steps.size());
    } while (!steps.accepts(lasso.objective(next), (next.z - point.z).squaredNorm()));
    steps.learn((next.z - point.z).squaredNorm(), (next.image - point.image).squaredNorm());
    point = std::move(next);
    if (!monitor.step(point.z, lasso.dual(point))) return;
  }
}

// FISTA, restarted when the momentum points uphill. The step is cut to the curvature that is met.
void solve_by_momentum(const Lasso& lasso, Point& point, Monitor& monitor) {
  Point ahead = point;
  double size = 0.5, age = 0;
  for (int k = 0; k < kMostInnerSteps; ++k) {
    const Vector slope = lasso.gradient(ahead);
    if (k > 0 && lasso.is_solved(ahead, slope)) return;
    Point next = lasso.proximal_step(ahead, slope, size);
    // The columns have length 1, so their number bounds the curvature.
    const double safe_size = 1 / static_cast<double>(lasso.problem.cols() + 1);
    while (size > safe_size &&
           size * (next.image - ahead.image).squaredNorm() > (next.z - ahead.z).squaredNorm())
      next = lasso.proximal_step(ahead, slope, size *= 0.7);
    age = (ahead.z - next.z).dot(next.z - point.z) > 0 ? 0 : age + 1;
    const double momentum = age / (age + 3);
    ahead = {next.z + momentum * (next.z - point.z), next.image + momentum * (next.image - point.image)};
    point = std::move(next);
    if (!monitor.step(point.z, lasso.dual(point))) return;
  }
}

// Carrying y rather than the target lets the penalty fall from one lasso to the next.
void bregman(const Problem& problem, Monitor& monitor, void (*solve)(const Lasso&, Point&, Monitor&)) {
  Point point{Vector::Zero(problem.size()), Vector::Zero(problem.rows())};
  Vector y = Vector::Zero(problem.rows());
  double penalty = problem.transposed_times(problem.b).lpNorm<Eigen::Infinity>();
  while (!monitor.is_done()) {
    penalty = std::max(kPenaltyRatio * penalty, kLeastPenalty);
    const Lasso lasso{problem, problem.b + penalty * y, penalty};
    solve(lasso, point, monitor);
    y = lasso.dual(point);
  }
}

}  // namespace

void bregman_bb(const Problem& problem, Monitor& monitor) {
  bregman(problem, monitor, solve_by_spectral_steps);
}

void bregman_nesterov(const Problem& problem, Monitor& monitor) {
  bregman(problem, monitor, solve_by_momentum);
}

}  // namespace invcov::detail::pursuit
