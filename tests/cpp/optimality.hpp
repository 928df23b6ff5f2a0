// Seeded inputs, and optimality conditions recomputed from them with Eigen alone.
#pragma once

#include <invcov/invcov.hpp>

#include "check.hpp"

using Eigen::MatrixXd;
using namespace invcov;

constexpr double kTol = 1e-6;

/// n samples of a noisy chain of p variables.
MatrixXd correlated(Index n, Index p, unsigned seed = 0);
MatrixXd centered(const MatrixXd& data);
MatrixXd sample_covariance(const MatrixXd& data);

MatrixXd dense(const SparseMatrix& matrix);
/// The nonzeros of `matrix`, or the entries that differ from `unlisted`.
SparseMatrix sparse(const MatrixXd& matrix, double unlisted = 0);
MatrixXd product(const MatrixXd& left, const MatrixXd& right);
/// Fails the test unless the matrix is positive definite.
MatrixXd definite_inverse(const MatrixXd& matrix);
double largest(const MatrixXd& matrix);

/// The largest distance from minus the gradient to the subdifferential of sum penalty_ij |x_ij|.
double subgradient_gap(const MatrixXd& gradient, const MatrixXd& x, const MatrixXd& penalty);

/// The largest violation of an optimality condition, for the estimator that the options belong to.
double violation(const MatrixXd& covariance, const GlassoOptions& options, const Result& fit);
double violation(const MatrixXd& covariance, const ClimeOptions& options, const Result& fit);
double violation(const MatrixXd& covariance, const DtraceOptions& options, const Result& fit);

inline Result solve(const Covariance& covariance, double alpha, const GlassoOptions& options) {
  return glasso(covariance, alpha, options);
}
inline Result solve(const Covariance& covariance, double alpha, const ClimeOptions& options) {
  return clime(covariance, alpha, options);
}
inline Result solve(const Covariance& covariance, double alpha, const DtraceOptions& options) {
  return dtrace(covariance, alpha, options);
}

/// Calls `body` with the default options of each of those estimators.
template <typename Body>
void for_each_estimator(Body body) {
  body(GlassoOptions{});
  body(ClimeOptions{});
  body(DtraceOptions{});
}
