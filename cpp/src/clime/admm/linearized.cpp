#include "clime/admm/iteration.hpp"

namespace invcov::detail {
namespace {

// The names are the paper's. Z is implied by U and Y, and V by two successive V-hats.
class Linearized final : public BlockIteration {
 public:
  Linearized(const Block& block, const Spectrum& spectrum, double rho, const Certificate& start)
      : block_(block),
        rho_(rho),
        eta_(rho * spectrum.largest * spectrum.largest),
        x_(start.primal),
        y_(-start.dual / rho),
        v_hat_(-start.pull / rho),
        last_v_hat_(v_hat_) {}

  void step(Run& run) override {
    const Index rows = x_.rows();
    const double ratio = rho_ / eta_;
    next_.resize(rows, x_.cols());
    for (Index k = 0; k < block_.width(); ++k) {
      const double *x = x_.col(k).data(), *now = v_hat_.col(k).data(), *last = last_v_hat_.col(k).data();
      shrink_column(
          block_.columns[k], rows, 1 / eta_, [=](Index i) { return x[i] - ratio * (2 * now[i] - last[i]); },
          next_.col(k).data());
    }
    x_.swap(next_);
    block_.shard.multiply(run, x_, u_);
    for (Index k = 0; k < block_.width(); ++k) {
      const double *u = u_.col(k).data(), *y = y_.col(k).data();
      box_excess(
          block_.columns[k], rows, block_.alpha, [=](Index i) { return u[i] + y[i]; }, next_.col(k).data());
    }
    y_.swap(next_);
    v_hat_.swap(last_v_hat_);
    block_.shard.multiply(run, y_, v_hat_);
  }

  void keep(const Indices& kept) override {
    for (Matrix* matrix : {&x_, &y_, &v_hat_, &last_v_hat_}) keep_columns(*matrix, kept);
  }

  Matrix primal() const override { return x_; }
  Matrix dual() const override { return -rho_ * y_; }

 private:
  const Block& block_;
  double rho_, eta_;
  Matrix x_, y_, v_hat_, last_v_hat_, u_, next_;
};

}  // namespace

std::unique_ptr<BlockIteration> make_linearized(const Block& block, const Spectrum& spectrum, double rho,
                                                const Certificate& start) {
  return std::make_unique<Linearized>(block, spectrum, rho, start);
}

}  // namespace invcov::detail
