#include "sylvester/admm.hpp"

#include "linalg/memory.hpp"
#include "sylvester/cone.hpp"

namespace invcov::detail {
namespace {

constexpr double kFirstRho = 0.5;
constexpr double kSmallestRho = 1e-12, kLargestRho = 1e4;
constexpr double kRelaxation = 1.6;
constexpr Index kAndersonDepth = 10;
constexpr Index kStepsBetweenReviews = 20;
constexpr Index kStepsWithoutProgress = 3000;
// The curvature along a step, over what the diagonal of H alone would give, that counts as flat.
constexpr double kFlat = 1e-3;

}  // namespace

Admm::Admm(Run& run, const Form& form, Loss loss)
    : quadratic_(run, form, loss), sylvester_(quadratic_), rho_(kFirstRho) {}

double Admm::bytes(Index size, bool is_constrained) {
  constexpr double kSquares = 9, kTriangles = 18;
  const double state_vectors = 2 * kAndersonDepth + Anderson::kWorkVectors + 4;
  return dense_bytes(size, size, kSquares + (kTriangles + state_vectors * (is_constrained ? 2 : 1)) / 2);
}

void Admm::start(Run& run, const Packed& penalty, Iterate from) {
  penalty_ = penalty;
  now_ = std::move(from);
  now_.estimate = (penalty_ == kInfinity).select(0, now_.estimate);
  infeasibility_.resize(0);
  best_ = {};
  state_.resize(0);
  steps_ = 0;
  measure(run);

  // The subgradient that comes nearest to proving the start optimal.
  subgradient_ = -gradient_;
  if (is_constrained()) subgradient_ += now_.multiplier;
  subgradient_ =
      (now_.estimate == 0).select(subgradient_.min(penalty_).max(-penalty_), penalty_ * now_.estimate.sign());
  checkpoint_ = {now_.estimate, gradient_, subgradient_, now_.multiplier};
  next_review_ = kStepsBetweenReviews;
  // Nothing is known yet of its feasibility.
  if (is_constrained()) best_.residual = kInfinity;
}

void Admm::iterate(Run& run, double target, Index max_iterations, Index& iterations,
                   const OnFlatStep& on_flat_step) {
  const double first_residual = std::max(now_.residual, 10 * target);
  while (best_.residual > target && iterations < max_iterations && !run.out_of_time() &&
         steps_ - best_step_ < kStepsWithoutProgress) {
    if (state_.size() == 0) {
      set_state(run);
      read_state(run);
    }
    run.begin_stage("ADMM", std::log(first_residual / target));
    run.report(std::log(first_residual / best_.residual));
    take_step(run);
    ++steps_;
    ++iterations;
    read_state(run);
    measure(run);
    if (steps_ >= next_review_ && best_.residual > target) review(run, on_flat_step);
  }
}

// The state for the present rho that stands for the present estimate and multipliers.
void Admm::set_state(Run& run) {
  const Index size = quadratic_.size(), length = penalty_.size();
  sylvester_.set_rho(run, rho_);
  const Vector& damping = sylvester_.damping();
  sparse_metric_ = packed_from(run, size, [&](Index i, Index j) { return (damping[i] + damping[j]) / 2; });
  state_.resize(is_constrained() ? 2 * length : length);
  Packed scale(state_.size());
  if (is_constrained()) {
    // A projection needs a metric that is a product. The geometric mean is, and is below the arithmetic one.
    const Vector roots = damping.cwiseSqrt();
    cone_metric_ = packed_from(run, size, [&](Index i, Index j) { return roots[i] * roots[j] / 2; });
    sparse_metric_ -= cone_metric_;
    state_.tail(length) = now_.estimate - now_.multiplier / cone_metric_;
    if (infeasibility_.size() > 0) state_.tail(length) -= infeasibility_;
    scale.tail(length) = (cone_metric_ * multiplicities(run, size)).sqrt();
  }
  state_.head(length) = now_.estimate + subgradient_ / sparse_metric_;
  scale.head(length) = (sparse_metric_ * multiplicities(run, size)).sqrt();
  anderson_.restart(std::move(scale), kAndersonDepth);
}

void Admm::take_step(Run& run) {
  const Index length = penalty_.size();
  Packed force = gradient_ + subgradient_, step(state_.size());
  if (is_constrained()) force += cone_metric_ * infeasibility_ - now_.multiplier;
  step.head(length) = -kRelaxation * sylvester_.solve(run, force);
  if (is_constrained()) step.tail(length) = step.head(length) + kRelaxation * infeasibility_;
  anderson_.advance(run, state_, step);
}

void Admm::read_state(Run& run) {
  const Index length = penalty_.size();
  subgradient_ = (sparse_metric_ * state_.head(length)).min(penalty_).max(-penalty_);
  now_.estimate =
      (subgradient_.abs() < penalty_).select(0, state_.head(length) - subgradient_ / sparse_metric_);
  if (!is_constrained()) return;
  const Packed lift = negative_part(run, state_.tail(length), sylvester_.damping().cwiseSqrt().cwiseSqrt());
  now_.multiplier = cone_metric_ * lift;
  infeasibility_ = now_.estimate - state_.tail(length) - lift;
}

void Admm::measure(Run& run) {
  gradient_ = quadratic_.gradient(run, now_.estimate);
  now_.residual = is_constrained()
                      ? quadratic_.violation(now_.estimate, gradient_ - now_.multiplier, penalty_)
                      : quadratic_.violation(now_.estimate, gradient_, penalty_);
  if (infeasibility_.size() > 0) {
    now_.residual = std::max(now_.residual, quadratic_.magnitude(infeasibility_ * cone_metric_ * (2 / rho_)));
  }
  if (now_.residual < best_.residual || steps_ == 0) {
    best_ = now_;
    best_step_ = steps_;
  }
}

// Moves rho towards the value at which the estimate and the multipliers have travelled equally far since
// the last review (as in Applegate et al. 2021). Reviews grow rare, so that rho settles.
void Admm::review(Run& run, const OnFlatStep& on_flat_step) {
  const Packed change = now_.estimate - checkpoint_.estimate, counts = multiplicities(run, quadratic_.size());
  double primal = (counts * sparse_metric_ * change.square()).sum();
  double dual = (counts * (subgradient_ - checkpoint_.subgradient).square() / sparse_metric_).sum();
  if (is_constrained()) {
    primal += (counts * cone_metric_ * change.square()).sum();
    dual += (counts * (now_.multiplier - checkpoint_.multiplier).square() / cone_metric_).sum();
  }
  const double curvature = (counts * change * (gradient_ - checkpoint_.gradient)).sum();
  if (on_flat_step && rho_ * curvature < kFlat * primal) on_flat_step(change);

  checkpoint_ = {now_.estimate, gradient_, subgradient_, now_.multiplier};
  next_review_ = steps_ + kStepsBetweenReviews + steps_ / 10;
  const double factor = primal + dual > 0 ? std::clamp(std::pow(dual / primal, 0.25), 0.1, 10.0) : 1;
  if (factor > 1 / 1.5 && factor < 1.5) return;
  rho_ = std::clamp(rho_ * factor, kSmallestRho, kLargestRho);
  set_state(run);
}

}  // namespace invcov::detail
