#include "sylvester/polish.hpp"

namespace invcov::detail {

Index polish(Run& run, Quadratic& quadratic, SylvesterStep& sylvester, Packed slope, double target,
             Index max_steps, Packed& estimate) {
  const Packed mask = (estimate != 0).cast<double>(), counts = multiplicities(run, quadratic.size());
  Packed change = Packed::Zero(estimate.size()), direction = change;
  slope *= mask;
  double last_norm = kInfinity;
  Index steps = 0;
  for (; steps < max_steps && quadratic.magnitude(slope) > target && !run.out_of_time(); ++steps) {
    const Packed preconditioned = mask * sylvester.solve(run, slope);
    const double norm = (counts * slope * preconditioned).sum();
    direction = norm / last_norm * direction - preconditioned;
    last_norm = norm;
    const Packed product = mask * quadratic.multiply(run, direction);
    const double curvature = (counts * direction * product).sum();
    if (!(curvature > 0 && norm > 0)) break;
    change += norm / curvature * direction;
    slope += norm / curvature * product;
  }
  estimate += change;
  return steps;
}

}  // namespace invcov::detail
