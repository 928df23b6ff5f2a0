#include "covariance/rounding.hpp"

#include <cfloat>

namespace invcov::detail {

double rounding_floor(const Form& form, const SparseMatrix& vectors, const SparseMatrix& tight) {
  const Vector deviations = form.diagonal().cwiseSqrt();
  Vector sizes = Vector::Zero(vectors.cols);
  for_each_entry(vectors,
                 [&](Index i, Index j, double value) { sizes[j] += std::abs(value) * deviations[i]; });
  double largest = 0;
  for_each_entry(tight,
                 [&](Index i, Index j, double) { largest = std::max(largest, deviations[i] * sizes[j]); });
  return 2 * DBL_EPSILON * largest;
}

}  // namespace invcov::detail
