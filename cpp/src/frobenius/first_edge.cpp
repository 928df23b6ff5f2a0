#include "frobenius/first_edge.hpp"

namespace invcov::detail {
namespace {

// A diagonal entry of the best diagonal estimate: (S_jj - alpha w_jj) / H_jj, until that reaches zero.
struct DiagonalEntry {
  double at_zero;
  double vanishes_at;

  double at(double alpha) const { return alpha < vanishes_at ? at_zero * (1 - alpha / vanishes_at) : 0; }
};

// The largest root of sign * gradient(alpha) - alpha weight, which is linear but for a kink where each of
// the two diagonal entries vanishes.
double largest_root(double hessian, double linear, double weight, const DiagonalEntry& a,
                    const DiagonalEntry& b) {
  const auto excess = [&](double alpha) {
    return hessian * (a.at(alpha) + b.at(alpha)) / 2 - linear - alpha * weight;
  };
  double above = (std::abs(hessian) * (a.at_zero + b.at_zero) + 2 * std::abs(linear)) / weight;
  for (const double kink :
       {std::max(a.vanishes_at, b.vanishes_at), std::min(a.vanishes_at, b.vanishes_at), 0.0}) {
    if (kink >= above) continue;
    const double here = excess(kink);
    if (here > 0) return kink + (above - kink) * here / (here - excess(above));
    above = kink;
  }
  return 0;
}

}  // namespace

double first_edge_alpha(Run& run, const Quadratic& loss, const Packed& weights) {
  std::vector<DiagonalEntry> diagonal;
  for (Index j = 0; j < loss.size(); ++j) {
    const double variance = loss.form().diagonal()[j], weight = weights[packed_position(loss.size(), j, j)];
    diagonal.push_back({variance / loss.hessian()(j, j), variance / weight});
  }
  return packed_from(run, loss.size(),
                     [&](Index i, Index j) {
                       const Index k = packed_position(loss.size(), i, j);
                       if (i == j || weights[k] == 0 || weights[k] == kInfinity) return 0.0;
                       const double hessian = loss.hessian()(i, j), linear = loss.linear()[k];
                       return std::max(largest_root(hessian, linear, weights[k], diagonal[i], diagonal[j]),
                                       largest_root(-hessian, -linear, weights[k], diagonal[i], diagonal[j]));
                     })
      .maxCoeff();
}

}  // namespace invcov::detail
