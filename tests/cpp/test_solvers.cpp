// Every solver and path reaches the optimum.
#include "optimality.hpp"

namespace {

template <typename Specific>
Result checked_fit(const Covariance& covariance, const MatrixXd& matrix, double alpha,
                   const Specific& options) {
  Result fit = solve(covariance, alpha, options);
  CHECK(violation(matrix, options, fit) <= options.tol);
  CHECK(fit.converged() && fit.alpha == alpha && fit.residual <= options.tol);
  CHECK(dense(fit.precision) == dense(fit.precision).transpose());
  return fit;
}

template <typename Specific>
void check_in_every_form(Specific options) {
  const MatrixXd data = correlated(40, 12), matrix = sample_covariance(data);
  for (const Covariance& covariance : {Covariance::from_data(data), Covariance::from_matrix(matrix),
                                       Covariance::from_matrix(sparse(matrix))}) {
    for (const int threads : {1, 2}) {
      options.n_threads = threads;
      CHECK(checked_fit(covariance, matrix, 0.1, options).precision.nonzeros() > 24);
    }
  }
}

}  // namespace

TEST(default_solvers) {
  for_each_estimator([](auto options) { check_in_every_form(options); });
}

TEST(glasso_with_a_penalized_diagonal) {
  GlassoOptions options;
  options.penalize_diagonal = true;
  check_in_every_form(options);
}

TEST(clime_by_admm) {
  ClimeOptions options;
  options.solver = ClimeSolver::kAdmm;
  options.block_size = 5;
  check_in_every_form(options);
}

TEST(clime_by_linearized_admm) {
  const MatrixXd data = correlated(200, 4);
  ClimeOptions options;
  options.solver = ClimeSolver::kLinearized;
  options.tol = 1e-3;
  checked_fit(Covariance::from_data(data), sample_covariance(data), 0.2, options);
}

TEST(clime_on_some_columns) {
  const MatrixXd data = correlated(40, 12);
  ClimeOptions options;
  options.columns = {7, 0};
  const Result fit = checked_fit(Covariance::from_data(data), sample_covariance(data), 0.1, options);
  CHECK(fit.columns.cols == 2 && fit.precision.cols == 0);
}

TEST(dtrace_by_admm_and_without_sieving) {
  DtraceOptions admm, unsieved;
  admm.solver = DtraceSolver::kAdmm;
  unsieved.sieve = false;
  check_in_every_form(admm);
  check_in_every_form(unsieved);
}

TEST(weights_ridge_and_warm_start) {
  const MatrixXd data = correlated(8, 12);
  const MatrixXd matrix = sample_covariance(data) + MatrixXd::Identity(12, 12);
  MatrixXd weights = MatrixXd::Ones(12, 12);
  weights(0, 9) = weights(9, 0) = INFINITY;
  weights(3, 4) = weights(4, 3) = 0;
  weights(5, 6) = weights(6, 5) = 0.5;
  CovarianceOptions ridged;
  ridged.ridge = 1;
  const Covariance covariance = Covariance::from_data(data, ridged);
  for_each_estimator([&](auto options) {
    options.weights = sparse(weights, 1);
    const Result start = checked_fit(covariance, matrix, 0.3, options);
    options.warm_start = &start;
    CHECK(dense(checked_fit(covariance, matrix, 0.15, options).precision)(0, 9) == 0);
  });
}

TEST(standardized_results_are_in_the_units_of_the_data) {
  MatrixXd data = correlated(40, 6);
  CovarianceOptions standardized;
  standardized.standardize = true;
  const MatrixXd before = dense(glasso(Covariance::from_data(data, standardized), 0.1).precision);
  data.col(2) *= 1000;
  MatrixXd after = dense(glasso(Covariance::from_data(data, standardized), 0.1).precision);
  after.col(2) *= 1000;
  after.row(2) *= 1000;
  CHECK(largest(after - before) < 1e-5);
}

TEST(refit_on_a_full_support_is_the_inverse) {
  const MatrixXd matrix = sample_covariance(correlated(40, 5));
  for_each_estimator([&](auto options) {
    options.support = sparse(matrix);
    CHECK(largest(dense(solve(Covariance::from_matrix(matrix), 0, options).precision) -
                  definite_inverse(matrix)) < 1e-4);
  });
}

// With this many variables S stays a factor, and CLIME uses working sets.
TEST(many_variables) {
  const MatrixXd data = correlated(70, 1210), matrix = sample_covariance(data);
  const Covariance covariance = Covariance::from_data(data);
  ClimeOptions options;
  options.columns = {0, 600, 1209};
  CHECK(checked_fit(covariance, matrix, 0.3, options).columns.nonzeros() > 3);
  CHECK(checked_fit(covariance, matrix, 0.6, DtraceOptions{}).precision.nonzeros() > 1210);
}

TEST(paths) {
  const MatrixXd data = correlated(40, 10), matrix = sample_covariance(data);
  for_each_estimator([&](auto options) {
    PathOptions grid;
    grid.n_alphas = 5;
    const Path whole = path(Covariance::from_data(data), options, grid);
    CHECK(whole.fits.size() == 5 && whole.stop_reason.empty() && whole.fits[0].alpha > whole.fits[4].alpha);
    for (const Result& fit : whole.fits) CHECK(violation(matrix, options, fit) <= kTol);

    grid.max_edges = 3;
    const Path cut = path(Covariance::from_data(data), options, grid);
    CHECK(cut.fits.size() < 5 && !cut.stop_reason.empty() && cut.fits.back().precision.nonzeros() <= 16);
  });
}

TEST(views_of_any_layout) {
  const MatrixXd data = correlated(20, 6), transposed = data.transpose();
  const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = data;
  MatrixXd padded = MatrixXd::Constant(25, 9, NAN);
  padded.block(3, 1, 20, 6) = data;
  for (const MatrixView view :
       {MatrixView(by_rows), MatrixView(transposed.transpose()), MatrixView(padded.block(3, 1, 20, 6)),
        MatrixView(by_rows.data(), 20, 6, 6, 1)}) {
    checked_fit(Covariance::from_data(view), sample_covariance(data), 0.1, GlassoOptions{});
  }
  const Eigen::SparseMatrix<double, Eigen::RowMajor> matrix = sample_covariance(data).sparseView();
  CHECK(dense(SparseMatrix::from(matrix)) == sample_covariance(data));
}
