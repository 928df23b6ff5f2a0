#include "sylvester/damping.hpp"

namespace invcov::detail {
namespace {

constexpr double kLargestEvenSpread = 30;
constexpr double kFirstRho = 0.5;
constexpr double kSmallestRho = 1e-13;
constexpr double kLargestRho = 1e10;
// A change costs the acceleration its memory, so small ones are not made.
constexpr double kSmallestChange = 1.5;
constexpr double kLargestChange = 10;
// A column that has moved by less than this part of the average follows the others.
constexpr double kQuiet = 1e-6;

}  // namespace

Damping::Damping(const Vector& curvatures)
    : curvatures_(curvatures), rho_(Eigen::ArrayXd::Constant(curvatures.size(), kFirstRho)) {}

void Damping::begin(bool is_constrained) {
  is_shared_ = !is_constrained && curvatures_.maxCoeff() <= kLargestEvenSpread * curvatures_.minCoeff();
  // Extremes suit only the end of the problem that led to them.
  rho_.setConstant(std::min(std::exp(rho_.log().mean()), 10 * kFirstRho));
}

Vector Damping::values() const {
  if (is_shared_) return Vector::Constant(rho_.size(), rho_[0] * curvatures_.mean());
  return rho_ * curvatures_;
}

bool Damping::balance(const Eigen::ArrayXd& primal, const Eigen::ArrayXd& dual) {
  if (!(primal.sum() + dual.sum() > 0)) return false;
  Eigen::ArrayXd ratios = (dual + kQuiet * dual.mean()) / (primal + kQuiet * primal.mean());
  if (is_shared_) ratios.setConstant(dual.sum() / primal.sum());
  const Eigen::ArrayXd factors = ratios.sqrt().sqrt().max(1 / kLargestChange).min(kLargestChange);
  const Eigen::ArrayXd next = (rho_ * factors).max(kSmallestRho).min(kLargestRho);
  if (!next.allFinite() || (next / rho_).max(rho_ / next).maxCoeff() < kSmallestChange) return false;
  rho_ = next;
  return true;
}

}  // namespace invcov::detail
