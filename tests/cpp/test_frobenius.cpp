// The Frobenius estimator, with its constraint slack and binding.
#include "optimality.hpp"

namespace {

// The conditions without the constraint, which hold for a positive definite solution.
double unconstrained_violation(const MatrixXd& covariance, const Result& fit) {
  const Index size = covariance.cols();
  const MatrixXd precision = dense(fit.precision), deviations = covariance.diagonal().cwiseSqrt();
  const MatrixXd half = product(covariance, product(covariance, precision)) / 2;
  const MatrixXd gradient = half + half.transpose() - covariance,
                 scale = product(deviations, deviations.transpose());
  return subgradient_gap(gradient.cwiseQuotient(scale), precision,
                         MatrixXd::Constant(size, size, fit.alpha).cwiseQuotient(scale));
}

double objective(const MatrixXd& covariance, const MatrixXd& precision, double alpha) {
  const MatrixXd identity = MatrixXd::Identity(precision.rows(), precision.cols());
  return (product(covariance, precision) - identity).squaredNorm() / 2 + alpha * precision.lpNorm<1>();
}

}  // namespace

TEST(frobenius_fits_and_paths) {
  const MatrixXd data = correlated(60, 8), matrix = sample_covariance(data);
  const Covariance covariance = Covariance::from_data(data);
  Path fits = path(covariance, FrobeniusOptions{}, {{0.2, 0.1}});
  fits.fits.push_back(frobenius(covariance, 0.02));
  CHECK(fits.fits.size() == 3);
  for (const Result& fit : fits.fits) {
    definite_inverse(dense(fit.precision));
    CHECK(fit.converged() && unconstrained_violation(matrix, fit) <= kTol);
  }
}

TEST(frobenius_stays_semidefinite_where_the_inverse_is_not) {
  MatrixXd matrix(3, 3);
  matrix << 1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1;
  const Result fit = frobenius(Covariance::from_matrix(matrix), 0);
  // The eigenvalues are 1.9, 1.9 and -0.8, so the solution inverts the first two and drops the third.
  CHECK(fit.converged() && std::abs(objective(matrix, dense(fit.precision), 0) - 0.5) < 10 * kTol);
  definite_inverse(dense(fit.precision) + 1e-9 * MatrixXd::Identity(3, 3));
}

TEST(frobenius_statuses_and_refusals) {
  const Covariance covariance = Covariance::from_data(correlated(20, 8));
  FrobeniusOptions hurried, cramped, cancelled;
  hurried.max_iter = 1;
  CHECK(frobenius(covariance, 0.01, hurried).status == Status::kIterationLimit);
  cramped.memory_limit = 100;
  THROWN(TooLarge, "memory", frobenius(covariance, 0.01, cramped));
  cancelled.callback = [](const Progress&) { return false; };
  THROWN(Cancelled, "cancelled", frobenius(covariance, 0.01, cancelled));
  THROWN(InvalidInput, "alpha", frobenius(covariance, -1));
}
