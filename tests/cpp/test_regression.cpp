// The joint regression ends at a stationary point within its budgets.
#include "optimality.hpp"

namespace {

const MatrixXd kPredictors = correlated(80, 8, 1);

MatrixXd responses() {
  MatrixXd values = correlated(80, 4, 2);
  values.col(0) += 3 * kPredictors.col(5);
  values.col(3) -= 2 * kPredictors.col(1);
  return values;
}

double largest_on_support(const MatrixXd& gradient, const MatrixXd& x) {
  return largest((x.array() != 0).select(gradient, 0));
}

void check_stationary(const RegressionResult& fit) {
  const MatrixXd coef = dense(fit.coef), precision = dense(fit.precision);
  MatrixXd errors = responses() - product(kPredictors, coef);
  for (Index j = 0; j < 4; ++j) CHECK(std::abs(errors.col(j).mean() - fit.intercept[j]) < 1e-9);
  errors = centered(errors);
  CHECK(largest_on_support(product(kPredictors.transpose(), product(errors, precision)) / 80, coef) <
        10 * kTol);
  CHECK(largest_on_support(sample_covariance(errors) - definite_inverse(precision), precision) < 10 * kTol);
  CHECK(fit.converged() && fit.precision.nonzeros() <= 4 + 2 * 3);
  CHECK(fit.coef.nonzeros() == 2 && std::abs(coef(5, 0) - 3) < 0.5 && std::abs(coef(1, 3) + 2) < 0.5);
}

}  // namespace

TEST(recovers_the_coefficients) {
  RegressionOptions options;
  for (const int threads : {1, 2}) {
    options.n_threads = threads;
    options.resample = 2 * (threads - 1);
    check_stationary(joint_regression(kPredictors, responses(), 2, 3, options));
  }
}

TEST(resumes_from_an_unfinished_fit) {
  RegressionOptions hurried, resumed;
  hurried.max_iter = 1;
  hurried.tol = 1e-15;
  const RegressionResult start = joint_regression(kPredictors, responses(), 2, 3, hurried);
  CHECK(start.status == Status::kIterationLimit);
  resumed.warm_start = &start;
  check_stationary(joint_regression(kPredictors, responses(), 2, 3, resumed));
}

TEST(refusals) {
  THROWN(InvalidInput, "rows", joint_regression(kPredictors.topRows(9), responses(), 2, 3));
  THROWN(InvalidInput, "n_coef", joint_regression(kPredictors, responses(), -1, 3));
  THROWN(InvalidInput, "n_edges", joint_regression(kPredictors, responses(), 2, -1));
  THROWN(NoSolution, "", joint_regression(kPredictors, kPredictors.leftCols(2), 2, 0));
  RegressionOptions options;
  options.callback = [](const Progress&) { return false; };
  THROWN(Cancelled, "cancelled", joint_regression(kPredictors, responses(), 2, 3, options));
}
