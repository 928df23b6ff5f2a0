#include "optimality.hpp"

#include <random>

namespace {

MatrixXd weights_of(const Options& options, Index size, double diagonal) {
  MatrixXd weights = MatrixXd::Ones(size, size);
  const SparseMatrix& listed = options.weights;
  for (Index j = 0; j < listed.cols; ++j) {
    for (Index k = listed.starts[j]; k < listed.starts[j + 1]; ++k)
      weights(listed.indices[k], j) = listed.values[k];
  }
  weights.diagonal().setConstant(diagonal);
  return weights;
}

// Unlike std::max, this lets no NaN pass for a small number.
double worse(double a, double b) { return std::isnan(b) ? INFINITY : std::max(a, b); }

}  // namespace

MatrixXd correlated(Index n, Index p, unsigned seed) {
  std::mt19937 generator(seed);  // Its output is the same everywhere; that of the distributions is not.
  const auto uniform = [&] { return static_cast<double>(generator()) / std::mt19937::max() - 0.5; };
  MatrixXd data(n, p);
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < n; ++i) data(i, j) = 3 * uniform() + 1 + (j > 0 ? 0.5 * data(i, j - 1) : 0);
  }
  return data;
}

MatrixXd centered(const MatrixXd& data) {
  MatrixXd result = data;
  for (Index j = 0; j < data.cols(); ++j) result.col(j).array() -= data.col(j).mean();
  return result;
}

MatrixXd sample_covariance(const MatrixXd& data) {
  return product(centered(data).transpose(), centered(data)) / static_cast<double>(data.rows());
}

MatrixXd dense(const SparseMatrix& matrix) { return matrix.view(); }

SparseMatrix sparse(const MatrixXd& matrix, double unlisted) {
  SparseMatrix result{matrix.rows(), matrix.cols(), {0}, {}, {}};
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      if (matrix(i, j) == unlisted) continue;
      result.indices.push_back(i);
      result.values.push_back(matrix(i, j));
    }
    result.starts.push_back(result.nonzeros());
  }
  return result;
}

// Plain loops over the nonzeros of `right` stay quick in an unoptimised build.
MatrixXd product(const MatrixXd& left, const MatrixXd& right) {
  const Index rows = left.rows();
  MatrixXd result = MatrixXd::Zero(rows, right.cols());
  for (Index j = 0; j < right.cols(); ++j) {
    for (Index k = 0; k < right.rows(); ++k) {
      const double factor = right(k, j), *source = left.data() + k * rows;
      double* target = result.data() + j * rows;
      for (Index i = 0; factor != 0 && i < rows; ++i) target[i] += factor * source[i];
    }
  }
  return result;
}

// Gauss-Jordan elimination, whose pivots are all positive just if the matrix is positive definite.
MatrixXd definite_inverse(const MatrixXd& matrix) {
  MatrixXd reduced = matrix, inverse = MatrixXd::Identity(matrix.rows(), matrix.cols());
  for (Index k = 0; k < matrix.cols(); ++k) {
    const double pivot = reduced(k, k);
    CHECK(pivot > 0);
    inverse.col(k) /= pivot;
    reduced.col(k) /= pivot;
    for (Index j = 0; j < matrix.cols(); ++j) {
      const double factor = j == k ? 0 : reduced(k, j);
      inverse.col(j) -= factor * inverse.col(k);
      reduced.col(j) -= factor * reduced.col(k);
    }
  }
  return inverse;
}

double largest(const MatrixXd& matrix) {
  double worst = 0;
  for (Index k = 0; k < matrix.size(); ++k) worst = worse(worst, std::abs(matrix(k)));
  return worst;
}

double subgradient_gap(const MatrixXd& gradient, const MatrixXd& x, const MatrixXd& penalty) {
  double worst = 0;
  for (Index k = 0; k < x.size(); ++k) {
    worst = worse(worst, x(k) == 0 ? std::abs(gradient(k)) - penalty(k)
                                   : std::abs(gradient(k) + std::copysign(penalty(k), x(k))));
  }
  return worst;
}

double violation(const MatrixXd& covariance, const GlassoOptions& options, const Result& fit) {
  const MatrixXd precision = dense(fit.precision), deviations = covariance.diagonal().cwiseSqrt();
  const MatrixXd scale = product(deviations, deviations.transpose());
  const MatrixXd penalty = fit.alpha * weights_of(options, covariance.cols(), options.penalize_diagonal);
  const MatrixXd gradient = covariance - definite_inverse(precision);
  return subgradient_gap(gradient.cwiseQuotient(scale), precision, penalty.cwiseQuotient(scale));
}

double violation(const MatrixXd& covariance, const DtraceOptions& options, const Result& fit) {
  const MatrixXd precision = dense(fit.precision), half = product(covariance, precision) / 2;
  MatrixXd gradient = half + half.transpose();
  gradient.diagonal().array() -= 1;
  return subgradient_gap(gradient, precision, fit.alpha * weights_of(options, covariance.cols(), 0));
}

double violation(const MatrixXd& covariance, const ClimeOptions& options, const Result& fit) {
  const MatrixXd primal = dense(fit.columns), dual = dense(fit.dual);
  const MatrixXd fitted = product(covariance, primal), prices = product(covariance, dual);
  const MatrixXd weights = weights_of(options, covariance.cols(), 1);
  double worst = 0;
  for (Index k = 0; k < primal.cols(); ++k) {
    const Index j = options.columns.empty() ? k : options.columns[k];
    double norm = 0, bound = dual(j, k);
    for (Index i = 0; i < primal.rows(); ++i) {
      worst = worse(worst, std::abs(fitted(i, k) - (i == j ? 1 : 0)) - fit.alpha);
      worst = worse(worst, std::abs(prices(i, k)) - weights(i, j));
      if (primal(i, k) != 0) norm += weights(i, j) * std::abs(primal(i, k));
      bound -= fit.alpha * std::abs(dual(i, k));
    }
    worst = worse(worst, std::abs(1 - bound / norm));
  }
  return worst;
}
