// S as a dense matrix.
#include "covariance/form.hpp"
#include "covariance/tiled_scan.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/kernels.hpp"

namespace invcov::detail {
namespace {

class DenseForm final : public Form {
 public:
  DenseForm(Matrix matrix, bool known_semidefinite)
      : Form(matrix.diagonal()), matrix_(std::move(matrix)), known_semidefinite_(known_semidefinite) {}

  void block(IndexSpan rows, IndexSpan cols, MatrixRef out) const override {
    for (Index b = 0; b < cols.size(); ++b) {
      const double* column = matrix_.col(cols[b]).data();
      for (Index a = 0; a < rows.size(); ++a) out(a, b) = column[rows[a]];
    }
  }

  void multiply(IndexSpan rows, IndexSpan support, const double* values, double* out) const override {
    if (4 * rows.size() > size()) {
      Vector whole(size());
      combine(0, size(), support, values, whole.data());
      for (Index a = 0; a < rows.size(); ++a) out[a] = whole[rows[a]];
      return;
    }
    std::fill_n(out, rows.size(), 0.0);
    for (Index b = 0; b < support.size(); ++b) {
      const double* column = matrix_.col(support[b]).data();
      for (Index a = 0; a < rows.size(); ++a) out[a] += values[b] * column[rows[a]];
    }
  }

  void multiply_all(ConstMatrixRef vectors, MatrixRef out) const override {
    multiply_adaptively(matrix_, vectors, out);
  }

  Scan scan_pairs(Run& run, const PairRequest& request) const override {
    TiledProduct<double> product = exact_product(size());
    product.unit = request.estimate ? 0.5 : 1;
    product.fill = [&](Index first_row, IndexSpan cols, MatrixRef tile) {
      if (request.estimate) return fill_symmetric(*request.estimate, first_row, cols, tile);
      for (Index k = 0; k < cols.size(); ++k)
        tile.col(k) = matrix_.col(cols[k]).segment(first_row, tile.rows());
    };
    return scan_pairs_by_tiles(run, product, request);
  }

  std::vector<Scan> scan_columns(Run& run, const std::vector<ColumnRequest>& requests) const override {
    TiledProduct<double> product = exact_product(length(requests));
    product.fill = [&](Index first_row, IndexSpan cols, MatrixRef tile) {
      for (Index k = 0; k < cols.size(); ++k) {
        const SparseVector& vector = *requests[cols[k]].vector;
        combine(first_row, tile.rows(), vector.indices, vector.values.data(), tile.col(k).data());
      }
    };
    return scan_columns_by_tiles(run, product, requests);
  }

  bool is_known_semidefinite() const override { return known_semidefinite_; }

  bool is_semidefinite(Run& run) const override {
    if (known_semidefinite_) return true;
    Matrix correlation = scaled_block(run, *this, index_range(size()), diagonal().cwiseSqrt().cwiseInverse());
    correlation.diagonal().array() += kSemidefiniteSlack;
    return cholesky(run, correlation).has_value() || run.overdue();
  }

 private:
  void combine(Index first_row, Index rows, IndexSpan support, const double* values, double* out) const {
    kernels().combine(rows, matrix_.data() + first_row, size(), support.begin(), values, support.size(), out);
  }

  TiledProduct<double> exact_product(Index cols) const {
    TiledProduct<double> product;
    product.row_error.setZero(size(), 2);
    product.col_error.setZero(cols, 2);
    return product;
  }

  // A tile of ST + TS.
  void fill_symmetric(const SparseMatrix& estimate, Index first_row, IndexSpan cols, MatrixRef tile) const {
    for (Index k = 0; k < cols.size(); ++k) {
      combine(first_row, tile.rows(), support(estimate, cols[k]), column_values(estimate, cols[k]),
              tile.col(k).data());
    }
    const bool consecutive = cols[cols.size() - 1] - cols[0] + 1 == cols.size();
    Vector mirrored(cols.size());
    for (Index a = 0; a < tile.rows(); ++a) {
      const IndexSpan rows = support(estimate, first_row + a);
      const double* values = column_values(estimate, first_row + a);
      consecutive ? combine(cols[0], cols.size(), rows, values, mirrored.data())
                  : multiply(cols, rows, values, mirrored.data());
      tile.row(a) += mirrored.transpose();
    }
  }

  Matrix matrix_;
  bool known_semidefinite_;
};

}  // namespace

std::shared_ptr<const Form> make_dense_form(Matrix matrix, bool known_semidefinite) {
  return std::make_shared<DenseForm>(std::move(matrix), known_semidefinite);
}

}  // namespace invcov::detail
