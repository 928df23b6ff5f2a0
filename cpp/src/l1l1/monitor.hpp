#pragma once

#include "l1l1/bounds.hpp"

namespace invcov::detail::pursuit {

/// Counts a solver's iterations, turns its iterates into bounds, and tells it when to stop.
class Monitor {
 public:
  Monitor(const Problem& problem, double tolerance);

  /// Counts an iteration whose z has exact zeros, and now and then examines it. Returns !is_done().
  bool step(const Vector& z, const Vector& y);
  /// Counts an iteration whose solver sees to the bounds itself.
  void count();
  bool is_done() const;

  const double tol;
  Bounds bounds;
  Index iterations = 0;
  Index max_iter = 0;

 private:
  const Problem& problem_;
  Index next_examination_;
};

}  // namespace invcov::detail::pursuit
