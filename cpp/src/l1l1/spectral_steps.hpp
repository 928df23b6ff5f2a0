#pragma once

#include <algorithm>
#include <deque>

#include "linalg/types.hpp"

namespace invcov::detail::pursuit {

/// Barzilai-Borwein step sizes. They work by letting the objective rise at times, so a step need only fall
/// below the worst of the last few values.
class SpectralSteps {
 public:
  SpectralSteps(double objective, double first_size) : recent_{objective}, size_(first_size) {}

  double size() const { return size_; }

  /// Judges a move of this squared length. If it is refused, the step is shortened for another try.
  bool accepts(double objective, double squared_length) {
    const double worst = *std::max_element(recent_.begin(), recent_.end());
    const double slack = 1e-14 * std::abs(worst) - 1e-4 * squared_length / size_;
    if (!(objective <= worst + slack) && size_ > kShortest) {
      size_ /= 4;
      return false;
    }
    recent_.push_back(objective);
    if (length(recent_) > kMemory) recent_.pop_front();
    return true;
  }

  /// `curvature` is the move's inner product with the change in the gradient.
  void learn(double squared_length, double curvature) {
    size_ = std::clamp(curvature > 0 ? squared_length / curvature : 4 * size_, kShortest, kLongest);
  }

 private:
  static constexpr Index kMemory = 10;
  static constexpr double kShortest = 1e-12, kLongest = 1e8;

  std::deque<double> recent_;
  double size_;
};

}  // namespace invcov::detail::pursuit
