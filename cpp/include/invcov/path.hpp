// A path is a warm-started sequence of fits. Each estimator's header declares its `path`.
#pragma once

#include <string>
#include <vector>

#include "invcov/options.hpp"

namespace invcov {

struct PathOptions {
  /// The penalties, in any order. If empty, a geometric grid from the largest useful alpha down.
  std::vector<double> alphas;
  /// The length of the automatic grid.
  Index n_alphas = 30;
  /// Its last alpha over its first; 0 chooses from the shape of the data.
  double min_ratio = 0;
  /// The path ends before a fit with more edges. If negative: no limit for given alphas, and
  /// max(1000, p min(20, n / 8)) for the automatic grid.
  Index max_edges = -1;
};

struct Path {
  std::vector<Result> fits;  ///< Largest alpha first.
  std::string stop_reason;   ///< Empty if the path ran to the end of its grid.
};

}  // namespace invcov
