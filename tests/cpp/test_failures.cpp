// Bad input throws, a solver that stops short has a status, and a callback can cancel.
#include <thread>

#include "optimality.hpp"

TEST(bad_data) {
  MatrixXd data = correlated(10, 4);
  THROWN(InvalidInput, "2 samples", Covariance::from_data(data.topRows(1)));
  THROWN(InvalidInput, "samples", Covariance::from_data(MatrixView()));
  data.col(1).setConstant(3);
  CHECK(THROWN(InvalidInput, "constant", Covariance::from_data(data)).variables == std::vector<Index>{1});
  data(4, 2) = NAN;
  CHECK(THROWN(InvalidInput, "missing", Covariance::from_data(data)).variables == std::vector<Index>{2});
}

TEST(bad_covariances) {
  MatrixXd matrix = MatrixXd::Identity(3, 3);
  CovarianceOptions options;
  options.ridge = -1;
  THROWN(InvalidInput, "ridge", Covariance::from_matrix(matrix, options));
  THROWN(InvalidInput, "square", Covariance::from_matrix(matrix.topRows(2)));
  THROWN(InvalidInput, "square", Covariance::from_matrix(SparseMatrix()));
  matrix(0, 2) = 0.5;
  THROWN(InvalidInput, "symmetric", Covariance::from_matrix(matrix));
  THROWN(InvalidInput, "symmetric", Covariance::from_matrix(sparse(matrix)));
  matrix(1, 1) = 0;
  THROWN(InvalidInput, "not positive", Covariance::from_matrix(matrix));
}

TEST(malformed_sparse_matrices) {
  const SparseMatrix malformed[] = {
      {2, 2, {0, 1}, {0}, {1}},           // A column is missing.
      {2, 2, {0, 1, 2}, {0, 2}, {1, 1}},  // Rows are out of range.
      {2, 2, {0, 1, 2}, {-1, 1}, {1, 1}},
      {2, 2, {0, 2, 3}, {1, 0, 1}, {0, 1, 1}},  // Rows are out of order.
      {2, 2, {0, 5, 2}, {0, 1}, {1, 1}},        // A column runs past the end.
      {2, 2, {0, 1, 2}, {0, 1}, {1}},           // A value is missing.
      {-1, -1, {}, {}, {}},
  };
  const Covariance covariance = Covariance::from_data(correlated(10, 2));
  for (const SparseMatrix& matrix : malformed) {
    THROWN(InvalidInput, "cov", Covariance::from_matrix(matrix));
    GlassoOptions weighted, started;
    weighted.weights = matrix;
    THROWN(InvalidInput, "weights", glasso(covariance, 0.1, weighted));
    Result start;
    start.precision = matrix;
    started.warm_start = &start;
    THROWN(InvalidInput, "warm_start", glasso(covariance, 0.1, started));
  }
}

TEST(bad_options) {
  const Covariance covariance = Covariance::from_data(correlated(10, 3));
  for_each_estimator([&](const auto defaults) {
    const auto refuses = [&](const char* name, auto field, auto value) {
      auto options = defaults;
      options.*field = value;
      THROWN(InvalidInput, name, solve(covariance, 0.1, options));
    };
    refuses("tol", &Options::tol, 0.0);
    refuses("max_iter", &Options::max_iter, -1);
    refuses("n_threads", &Options::n_threads, -1);
    refuses("time_limit", &Options::time_limit, std::nan(""));
    refuses("weights", &Options::weights, sparse(MatrixXd::Constant(3, 3, -1)));
    THROWN(InvalidInput, "alpha", solve(covariance, -1, defaults));
    THROWN(InvalidInput, "alpha", solve(covariance, NAN, defaults));
    THROWN(InvalidInput, "n_alphas", path(covariance, defaults, {{}, 0}));
  });
  ClimeOptions options;
  options.columns = {3};
  THROWN(InvalidInput, "columns", clime(covariance, 0.1, options));
}

TEST(no_solution_comes_with_a_proof) {
  MatrixXd data = correlated(30, 6);
  data.col(4) = data.col(1);
  const MatrixXd matrix = sample_covariance(data);
  const Covariance covariance = Covariance::from_data(data);

  const NoSolution infeasible = THROWN(NoSolution, "ridge", clime(covariance, 0.3));
  const MatrixXd rays = dense(infeasible.direction);
  CHECK(infeasible.variables == std::vector<Index>{1, 4} && std::abs(infeasible.min_alpha - 0.5) < kTol);
  CHECK(largest(product(matrix, rays)) < kTol * largest(rays) && rays(1, 0) > 0.3 * rays.col(0).lpNorm<1>());

  const MatrixXd direction = dense(THROWN(NoSolution, "ridge", dtrace(covariance, 0.3)).direction);
  CHECK(largest(product(matrix, direction)) < kTol * largest(direction));
  CHECK(direction.trace() > 0.3 * (direction.lpNorm<1>() - direction.diagonal().lpNorm<1>()));

  THROWN(NoSolution, "singular", glasso(covariance, 0));
  const Path cut = path(covariance, ClimeOptions{}, {{0.3, 0.6}});
  CHECK(cut.fits.size() == 1 && cut.stop_reason.find("no solution") != std::string::npos);
}

TEST(statuses) {
  const MatrixXd data = correlated(20, 15);
  const Covariance covariance = Covariance::from_data(data);
  for_each_estimator([&](const auto defaults) {
    auto few_iterations = defaults, no_time = defaults;
    few_iterations.max_iter = 1;
    no_time.time_limit = 0;
    const Result unfinished = solve(covariance, 0.02, few_iterations);
    CHECK(unfinished.status == Status::kIterationLimit && !unfinished.converged());
    CHECK(violation(sample_covariance(data), defaults, unfinished) > kTol);
    CHECK(solve(covariance, 0.02, no_time).status == Status::kTimeLimit);
  });
  ClimeOptions too_exact;
  too_exact.tol = 1e-30;
  CHECK(clime(covariance, 0.02, too_exact).status == Status::kStalled);
}

TEST(memory_limit) {
  const Covariance covariance = Covariance::from_data(correlated(20, 15));
  for_each_estimator([&](auto options) {
    options.memory_limit = 100;
    THROWN(TooLarge, "memory", solve(covariance, 0.05, options));
  });
}

TEST(the_callback_runs_on_the_calling_thread_and_can_cancel) {
  const Covariance covariance = Covariance::from_data(correlated(20, 15));
  const auto caller = std::this_thread::get_id();
  for_each_estimator([&](auto options) {
    options.n_threads = 2;
    options.callback = [&](const Progress& progress) {
      CHECK(std::this_thread::get_id() == caller && progress.fraction >= 0 && progress.fraction <= 1);
      return false;
    };
    THROWN(Cancelled, "cancelled", solve(covariance, 0.05, options));
    THROWN(Cancelled, "cancelled", path(covariance, options));
    options.callback = [](const Progress&) -> bool { throw std::range_error("the caller's own"); };
    THROWN(std::range_error, "own", solve(covariance, 0.05, options));
  });
}

TEST(threads_may_share_a_covariance) {
  const MatrixXd data = correlated(30, 12);
  const Covariance covariance = Covariance::from_data(data);
  Result first;
  std::thread other([&] { first = dtrace(covariance, 0.1); });
  const Result second = dtrace(covariance, 0.2);
  other.join();
  CHECK(violation(sample_covariance(data), DtraceOptions{}, first) <= kTol);
  CHECK(violation(sample_covariance(data), DtraceOptions{}, second) <= kTol);
}
