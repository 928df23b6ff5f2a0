// Recovers a chain graph from samples, with each of three estimators and along a path.
#include <invcov/invcov.hpp>
#include <iostream>
#include <random>

namespace {

// Each variable depends on the one before it, so the true precision is tridiagonal.
Eigen::MatrixXd sample_chain(Eigen::Index samples, Eigen::Index variables) {
  std::mt19937 generator(1);
  std::normal_distribution<double> noise;
  Eigen::MatrixXd data(samples, variables);
  for (Eigen::Index j = 0; j < variables; ++j) {
    for (Eigen::Index i = 0; i < samples; ++i)
      data(i, j) = noise(generator) + (j > 0 ? 0.5 * data(i, j - 1) : 0);
  }
  return data;
}

// Prints the edges found, and returns whether the fit is optimal.
bool report(const char* name, const invcov::Result& fit) {
  const auto precision = fit.precision.view();  // An Eigen sparse matrix.
  int on_chain = 0, others = 0;
  for (Eigen::Index j = 0; j < precision.cols(); ++j) {
    for (decltype(precision)::InnerIterator entry(precision, j); entry && entry.row() < j; ++entry) {
      ++(entry.row() == j - 1 ? on_chain : others);
    }
  }
  std::cout << name << " at alpha " << fit.alpha << ": " << on_chain << " of " << precision.cols() - 1
            << " true edges, " << others << " false, residual " << fit.residual << '\n';
  return fit.converged();
}

}  // namespace

int main() {
  const Eigen::MatrixXd data = sample_chain(400, 30);
  invcov::CovarianceOptions scaling;
  scaling.standardize = true;
  const auto covariance = invcov::Covariance::from_data(data, scaling);

  bool optimal = report("glasso", invcov::glasso(covariance, 0.3));
  optimal &= report("CLIME", invcov::clime(covariance, 0.2));
  optimal &= report("D-trace", invcov::dtrace(covariance, 0.25));

  invcov::PathOptions grid;
  grid.n_alphas = 5;
  for (const invcov::Result& fit : invcov::path(covariance, invcov::GlassoOptions{}, grid).fits) {
    optimal &= report("glasso path", fit);
  }

  try {
    invcov::clime(invcov::Covariance::from_data(data.topRows(10)), 0.05);
    return 1;
  } catch (const invcov::NoSolution& error) {
    std::cout << "With 10 samples: " << error.what() << '\n';
  }
  return optimal ? 0 : 1;
}
