// Two ADMMs for: minimise |X|_1 subject to Z = SX and |Z - E|_inf <= alpha.
#pragma once

#include "clime/admm/block.hpp"
#include "clime/admm/spectrum.hpp"

namespace invcov::detail {

class BlockIteration {
 public:
  virtual ~BlockIteration() = default;

  virtual void step(Run& run) = 0;
  /// Lets the penalty parameters follow the iterates.
  virtual void adapt() {}
  /// Drops the columns that are finished.
  virtual void keep(const Indices& kept) = 0;

  /// Sparse iterates, scaled as the certificate needs them.
  virtual Matrix primal() const = 0;
  virtual Matrix dual() const = 0;
};

/// Algorithm 1 of Wang et al. (2013), with eta = rho lambda_max(S)^2. `block` must outlive it.
std::unique_ptr<BlockIteration> make_linearized(const Block& block, const Spectrum& spectrum, double rho,
                                                const Certificate& start);

/// Projects exactly on Z = SX, through the spectrum's basis, so that the step does not shrink with
/// lambda_max(S) (Parikh and Boyd 2014). Each column adapts its own rho.
std::unique_ptr<BlockIteration> make_projected(const Block& block, const Spectrum& spectrum, double rho,
                                               const Certificate& start);

}  // namespace invcov::detail
