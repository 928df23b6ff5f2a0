#include "clime/admm/shard.hpp"

#include "invcov/errors.hpp"
#include "linalg/blas.hpp"

namespace invcov::detail {

Shard::Shard(const Form& whole) : form_(whole), variables_(index_range(whole.size())), total_(whole.size()) {
  if (whole.factor()) shift_ = whole.diagonal() - whole.factor()->colwise().squaredNorm().transpose();
}

Shard::Shard(const Form& part, Indices variables, Index total, Team& team) : Shard(part) {
  if (!part.factor() || length(variables) != part.size()) {
    throw InvalidInput("a process grid needs the data of exactly the variables that it lists");
  }
  variables_ = std::move(variables);
  total_ = total;
  team_ = &team;
}

Index Shard::row_of(Index variable) const {
  const auto found = std::lower_bound(variables_.begin(), variables_.end(), variable);
  return found != variables_.end() && *found == variable ? found - variables_.begin() : -1;
}

void Shard::multiply(Run& run, const Matrix& vectors, Matrix& out) const {
  out.resize(held(), vectors.cols());
  if (!form_.factor()) {
    // Narrow groups bound the time between polls when S is large.
    const Index width = std::max<Index>(16, (Index{1} << 32) / held() / held());
    return run.parallel_pieces(vectors.cols(), width, [&](Index first, Index count) {
      form_.multiply_all(vectors.middleCols(first, count), out.middleCols(first, count));
    });
  }
  Matrix images(form_.factor()->rows(), vectors.cols());
  multiply_adaptively(*form_.factor(), vectors, images);
  sum(images);
  out.noalias() = shift_.asDiagonal() * vectors;
  parallel_gemm(run, Op::kTransposed, *form_.factor(), Op::kPlain, images, out, 1, 1);
}

std::shared_ptr<const Form> Shard::restricted(const Indices& variables) const {
  const Index count = length(variables);
  if (!team_) {
    Matrix block(count, count);
    form_.block(variables, variables, block);
    return make_dense_form(std::move(block), false);
  }
  const Index samples = form_.factor()->rows();
  Matrix gathered = Matrix::Zero(samples + 1, count);
  for (Index k = 0; k < count; ++k) {
    if (const Index row = row_of(variables[k]); row >= 0)
      gathered.col(k) << form_.factor()->col(row), shift_[row];
  }
  sum(gathered);
  return make_factor_form(gathered.topRows(samples), gathered.row(samples).transpose());
}

void Shard::sum(Matrix& values) const {
  if (team_) team_->sum(values.data(), values.size());
}

void Shard::maximum(Matrix& values) const {
  if (team_) team_->maximum(values.data(), values.size());
}

double Shard::maximum(double value) const {
  if (team_) team_->maximum(&value, 1);
  return value;
}

Entries Shard::gather(Entries mine) const { return team_ ? concatenate(*team_, mine) : mine; }

}  // namespace invcov::detail
