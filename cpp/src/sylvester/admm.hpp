#pragma once

#include "sylvester/anderson.hpp"
#include "sylvester/damping.hpp"
#include "sylvester/sylvester_step.hpp"

namespace invcov::detail {

/// A sparse estimate with what is needed to judge it or to start from it.
struct Iterate {
  Packed estimate;
  Packed multiplier;  ///< Of the semidefinite constraint; empty without it.
  double residual = kInfinity;
};

/// ADMM for a Quadratic plus a weighted l1 penalty, optionally over semidefinite matrices.
///
/// One copy of T takes the loss, by a Sylvester equation; one the penalty, by thresholding; and one the
/// constraint, by projection. The state is what the last two are applied to, which makes the method a
/// fixed-point iteration that can be accelerated. The equation is solved for a correction to the sparse
/// copy, from its true gradient, so errors in the eigenbasis do not limit the accuracy. Where the signs
/// have settled and the method is still slow, conjugate gradients finish.
class Admm {
 public:
  /// Told the change of the estimate, now and then, if the loss hardly curves along it.
  using OnFlatStep = std::function<void(const Packed&)>;

  Admm(Run& run, const Form& form, Loss loss);

  /// The memory that the method needs, with its temporaries.
  static double bytes(Index size, bool is_constrained);

  Quadratic& quadratic() { return quadratic_; }

  /// Begins a problem, which has the constraint if `from` has a multiplier.
  void start(Run& run, const Packed& penalty, Iterate from);
  /// Continues until the residual is within `target`, or iterations, time or progress run out.
  void iterate(Run& run, double target, Index max_iterations, Index& iterations,
               const OnFlatStep& on_flat_step = {});

  /// The best iterate so far. With the constraint its residual is an estimate, and it is only nearly
  /// feasible.
  const Iterate& best() const { return best_; }

 private:
  struct Checkpoint {
    Packed estimate, gradient, subgradient, multiplier;
  };

  bool is_constrained() const { return now_.multiplier.size() > 0; }
  void set_state(Run& run);
  void take_step(Run& run);
  void read_state(Run& run);
  void measure(Run& run);
  void guess_subgradient();
  Index try_polish(Run& run, double target, Index max_steps);
  void review(Run& run, const OnFlatStep& on_flat_step);

  Quadratic quadratic_;
  SylvesterStep sylvester_;
  Anderson anderson_;
  Damping damping_;

  Packed penalty_;
  Packed sparse_metric_, cone_metric_;  // They add up to the damping of the Sylvester equation.
  Packed state_;                        // What is thresholded, followed by what is projected.
  Packed origin_;  // The subgradient from which the first is counted, lest it drown the estimate.
  Iterate now_, best_;
  Packed gradient_, subgradient_;  // Of the loss and of the penalty, at the estimate.
  Packed infeasibility_;           // The estimate minus the semidefinite copy.
  Checkpoint checkpoint_;
  Index steps_ = 0, next_review_ = 0, next_polish_ = 0, best_step_ = 0;
};

}  // namespace invcov::detail
