// Gradient steps with hard thresholding, written once for the coefficients and the precision.
#pragma once

#include "linalg/sparse.hpp"

namespace invcov::detail::regression {

struct Candidate {
  Entries entries;
  double objective = kInfinity;
};

/// Moving one entry to another row of its column, which should lower the objective by `gain`.
struct Swap {
  Index col;
  Index leaving;
  Index entering;
  double gain;
};

/// The objective as a function of one of the two matrices, with the other held fixed.
class Block {
 public:
  virtual ~Block() = default;

  /// Infinite where it is not defined.
  virtual double objective(const Entries& entries) = 0;
  /// The minimum on the support of `start`. Its objective is infinite if there is none.
  virtual Candidate refit(const Entries& start) = 0;
  /// The gradient divided by scale(); zero where no entry may be. Empty if time ran out.
  virtual Matrix scaled_gradient(const Entries& entries) = 0;
  /// The root of the second derivative in one entry, where the gradient was last taken. Sizes and steps are
  /// measured in it, which frees them of units and makes 1 the natural step size.
  virtual double scale(const Entry& entry) const = 0;
  /// Whether the entry is exempt from thresholding and from the budget.
  virtual bool is_exempt(const Entry&) const { return false; }
  /// Promising swaps, at most one a column, given a refit and its scaled gradient.
  virtual std::vector<Swap> swaps(const Entries&, const Matrix&) { return {}; }
};

/// Keeps the exempt entries and the `budget` largest others.
Entries hard_threshold(const Block& block, Entries entries, Index budget);

/// One thresholded gradient step, shortened until the objective falls. Nothing is refitted.
Entries gradient_step(Block& block, const Entries& entries, Index budget);

/// Looks for a support within the budget whose refit is better than `current`, itself a refit. Gradients of
/// at most `tol` count as zero. Returns whether `current` was replaced.
bool improve_support(Block& block, Candidate& current, Index budget, double tol);

/// The change in an objective of this size that rounding could explain.
inline double rounding_of(double objective) { return 1e-13 * (1 + std::abs(objective)); }

}  // namespace invcov::detail::regression
