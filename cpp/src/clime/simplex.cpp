#include "clime/simplex.hpp"

namespace invcov::detail {
namespace {

constexpr double kNoLimit = 1e150;
// A rate this small beside the direction that causes it is rounding.
constexpr double kPivotTolerance = 1e-11;
// After this many pivots without progress, ties go to the lowest index: Bland's rule, which cannot cycle.
constexpr Index kLongestStall = 30;
constexpr Index kPivotsPerRefactoring = 100;

double norm_1(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum;
}

void add_scaled(std::vector<double>& values, double scale, const std::vector<double>& rates) {
  for (std::size_t k = 0; k < values.size(); ++k) values[k] += scale * rates[k];
}

void gather(const double* source, const Indices& positions, std::vector<double>& out) {
  out.resize(positions.size());
  for (std::size_t k = 0; k < out.size(); ++k) out[k] = source[positions[k]];
}

}  // namespace

ColumnSolution Simplex::solve(Run& run, ColumnProblem& problem, double alpha, const ColumnSolution* start,
                              Index max_pivots, double tolerance) {
  problem_ = &problem;
  blockers_.resize(problem.size());
  ColumnSolution quick = attempt(run, alpha, start, max_pivots, false);
  if (quick.residual <= tolerance || quick.pivots >= max_pivots || run.out_of_time()) return quick;
  ColumnSolution careful = attempt(run, alpha, nullptr, max_pivots, true);
  return careful.residual < quick.residual ? careful : quick;
}

ColumnSolution Simplex::attempt(Run& run, double alpha, const ColumnSolution* start, Index max_pivots,
                                bool careful) {
  if (!(start && start->alpha >= alpha && start_warm(*start))) start_cold();
  ColumnSolution solution;
  for (Index stall = 0;; ++solution.pivots) {
    by_lowest_index_ = stall > kLongestStall;
    const Event primal = move_primal(alpha);
    if (primal.kind == Event::kNone || solution.pivots >= max_pivots) break;
    if (solution.pivots % 16 == 15) {
      run.poll();
      if (run.out_of_time()) break;
    }
    const Event dual = move_dual(primal);
    if (dual.kind == Event::kNone) {
      solution.ray = problem_->to_global(moving_rows_, y_rate_.data());
      break;
    }
    pivot(primal, dual);
    stall = primal.step > 1e-13 ? 0 : stall + 1;
    const Index interval = careful ? 1 + basis_.size() / 30 : kPivotsPerRefactoring + 2 * basis_.size();
    if ((solution.pivots + 1) % interval == 0 && basis_.refactor(*problem_)) recompute();
  }
  recompute();
  solution.alpha = alpha_;
  solution.residual = residual_at(solution.is_infeasible() ? alpha_ : alpha);
  solution.primal = problem_->to_global(basis_.support, b_.data());
  solution.dual = problem_->to_global(basis_.rows, y_.data());
  if (!(solution.residual < kInfinity)) return {{}, {}, 1, {}, 1 - alpha, solution.pivots};
  return solution;
}

void Simplex::start_cold() {
  basis_.clear();
  b_.clear();
  y_.clear();
  alpha_ = 1;
  open_width_ = problem_->width();
  open_cost_ = problem_->cost().cwiseMin(kNoLimit);
  pull_.setZero(problem_->size());
  slack_ = -Vector::Unit(problem_->size(), problem_->own());
}

bool Simplex::start_warm(const ColumnSolution& start) {
  if (start.primal.indices.size() != start.dual.indices.size() || start.primal.indices.empty()) return false;
  start_cold();
  alpha_ = start.alpha;
  basis_.support = problem_->positions_of(start.primal.indices);
  basis_.rows = problem_->positions_of(start.dual.indices);
  for (Index k = 0; k < basis_.size(); ++k) {
    basis_.support_signs.push_back(std::copysign(1.0, start.primal.values[k]));
    basis_.row_signs.push_back(-std::copysign(1.0, start.dual.values[k]));
    open_cost_[basis_.support[k]] = open_width_[basis_.rows[k]] = kNoLimit;
  }
  b_.assign(basis_.size(), 0);
  y_ = b_;
  if (!basis_.refactor(*problem_)) return false;
  recompute();
  return residual_at(alpha_) <= 1e-9;
}

// Lowers alpha to the next breakpoint, or to the target if there is none before it.
Simplex::Event Simplex::move_primal(double target) {
  gather(problem_->width().data(), basis_.rows, gathered_);
  for (Index r = 0; r < basis_.size(); ++r) gathered_[r] *= -basis_.row_signs[r];
  b_rate_.resize(basis_.size());
  basis_.solve(gathered_.data(), b_rate_.data());
  problem_->multiply(basis_.support, b_rate_.data(), slack_rate_);

  const Tube tube{problem_->size(),
                  slack_.data(),
                  slack_rate_.data(),
                  open_width_.data(),
                  alpha_,
                  1,
                  kPivotTolerance * norm_1(b_rate_)};
  Event event = ratio_test(tube, b_, b_rate_, basis_.support_signs, 1, basis_.support);
  // Below this margin, the remaining breakpoints are rounding of one at the target itself.
  if (event.step >= alpha_ - target - 1e-12) event = {Event::kNone, 0, 0, alpha_ - target};
  add_scaled(b_, event.step, b_rate_);
  kernels().axpy(slack_.size(), event.step, slack_rate_.data(), slack_.data());
  alpha_ = event.kind == Event::kNone ? target : alpha_ - event.step;
  return event;
}

// Moves y so that the row that joined gains a multiplier, or the variable that left loses its equality.
// Nothing stops it if the column is infeasible.
Simplex::Event Simplex::move_dual(const Event& primal) {
  const Index k = basis_.size();
  moving_rows_ = basis_.rows;
  row_image_.resize(k);
  y_rate_.resize(k);
  if (primal.kind == Event::kJoins) {
    gather(problem_->column(primal.position), basis_.support, gathered_);
    basis_.solve_transposed(gathered_.data(), row_image_.data());
    for (Index r = 0; r < k; ++r) y_rate_[r] = primal.sign * row_image_[r];
    moving_rows_.push_back(primal.position);
    y_rate_.push_back(-primal.sign);
  } else {
    basis_.inverse_row(primal.position, y_rate_.data());
    for (double& rate : y_rate_) rate *= -primal.sign;
    const Index variable = basis_.support[primal.position];
    open_cost_[variable] = problem_->cost()[variable];
  }
  problem_->multiply(moving_rows_, y_rate_.data(), pull_rate_);

  const Tube tube{problem_->size(),
                  pull_.data(),
                  pull_rate_.data(),
                  open_cost_.data(),
                  1,
                  0,
                  kPivotTolerance * norm_1(y_rate_)};
  const Event event = ratio_test(tube, y_, y_rate_, basis_.row_signs, -1, basis_.rows);
  if (event.kind == Event::kNone) return event;
  add_scaled(y_, event.step, y_rate_);
  kernels().axpy(pull_.size(), event.step, pull_rate_.data(), pull_.data());
  return event;
}

// Harris's two passes: the longest step that breaks nothing by more than rounding, then, of the
// constraints reached within it, the one that is approached fastest. Basic entries must keep the sign
// orientation * signs.
Simplex::Event Simplex::ratio_test(const Tube& tube, const std::vector<double>& basic,
                                   const std::vector<double>& basic_rate, const std::vector<double>& signs,
                                   double orientation, const Indices& members) {
  const auto room_of = [&](Index k) { return std::max(orientation * signs[k] * basic[k], 0.0); };
  const auto speed_of = [&](Index k) { return -orientation * signs[k] * basic_rate[k]; };
  const double rounding = 1e-14 * norm_1(basic) + 1e-30;
  double limit = kernels().tube_step(tube);
  for (Index k = 0; k < length(basic); ++k) {
    if (speed_of(k) > tube.least_speed && room_of(k) + rounding < limit * speed_of(k)) {
      limit = (room_of(k) + rounding) / speed_of(k);
    }
  }
  Event best;
  if (limit > 1e100 || (tube.shrink > 0 && limit >= tube.level)) return best;
  double best_score = -kInfinity;
  const auto consider = [&](Event event, Index place, double room, double speed) {
    const double score =
        by_lowest_index_ ? -static_cast<double>(2 * place + (event.kind == Event::kLeaves)) : speed;
    if (score <= best_score) return;
    best_score = score;
    best = event;
    best.step = room / speed;
  };
  limit *= 1 + 1e-14;
  for (Index k = 0; k < length(basic); ++k) {
    if (speed_of(k) > tube.least_speed && room_of(k) <= limit * speed_of(k)) {
      consider({Event::kLeaves, k, signs[k]}, members[k], room_of(k), speed_of(k));
    }
  }
  const Index count = kernels().tube_blockers(tube, limit, blockers_.data());
  for (const Index i : IndexSpan(blockers_.data(), count)) {
    if (tube.width[i] >= kNoLimit) continue;
    const double side = std::copysign(1.0, tube.rate[i] * tube.level + tube.shrink * tube.value[i]);
    consider({Event::kJoins, i, side}, i, std::max(tube.level * tube.width[i] - side * tube.value[i], 0.0),
             side * tube.rate[i] + tube.shrink * tube.width[i]);
  }
  return best;
}

void Simplex::pivot(const Event& primal, const Event& dual) {
  const bool row_joins = primal.kind == Event::kJoins, variable_joins = dual.kind == Event::kJoins;
  if (variable_joins) {
    gather(problem_->column(dual.position), basis_.rows, gathered_);
    variable_image_.resize(basis_.size());
    basis_.solve(gathered_.data(), variable_image_.data());
    open_cost_[dual.position] = kNoLimit;
  } else {
    open_width_[basis_.rows[dual.position]] = problem_->width()[basis_.rows[dual.position]];
  }
  if (row_joins) open_width_[primal.position] = kNoLimit;

  if (row_joins && variable_joins) {
    const double schur = -primal.sign * pull_rate_[dual.position];
    basis_.grow(primal.position, primal.sign, row_image_.data(), dual.position, dual.sign,
                variable_image_.data(), schur);
    b_.push_back(0);
    y_.push_back(-primal.sign * dual.step);
  } else if (row_joins) {
    basis_.replace_row(dual.position, primal.position, primal.sign, row_image_.data());
    y_[dual.position] = -primal.sign * dual.step;
  } else if (variable_joins) {
    basis_.replace_variable(primal.position, dual.position, dual.sign, variable_image_.data());
    b_[primal.position] = 0;
  } else {
    basis_.shrink(primal.position, dual.position);
    fill_from_back(b_, primal.position);
    fill_from_back(y_, dual.position);
  }
}

// b and y from their equalities, by iterative refinement, and the products with C from b and y.
void Simplex::recompute() {
  const Index k = basis_.size();
  b_rate_.resize(k);
  y_rate_.resize(k);
  gathered_.resize(k);
  for (int pass = 0;; ++pass) {
    problem_->multiply(basis_.support, b_.data(), slack_);
    slack_[problem_->own()] -= 1;
    problem_->multiply(basis_.rows, y_.data(), pull_);
    if (pass == 3) return;
    for (Index r = 0; r < k; ++r) {
      gathered_[r] =
          alpha_ * basis_.row_signs[r] * problem_->width()[basis_.rows[r]] - slack_[basis_.rows[r]];
    }
    double error = norm_1(gathered_);
    basis_.solve(gathered_.data(), b_rate_.data());
    for (Index q = 0; q < k; ++q) {
      gathered_[q] = basis_.support_signs[q] * problem_->cost()[basis_.support[q]] - pull_[basis_.support[q]];
    }
    error += norm_1(gathered_);
    if (error <= 1e-13) return;
    basis_.solve_transposed(gathered_.data(), y_rate_.data());
    add_scaled(b_, 1, b_rate_);
    add_scaled(y_, 1, y_rate_);
  }
}

double Simplex::residual_at(double alpha) const {
  const Vector &width = problem_->width(), &cost = problem_->cost();
  if (!slack_.allFinite() || !pull_.allFinite()) return kInfinity;
  double primal = 0, dual = 0;
  for (Index k = 0; k < basis_.size(); ++k) {
    primal += cost[basis_.support[k]] * std::abs(b_[k]);
    dual += (basis_.rows[k] == problem_->own() ? y_[k] : 0) - alpha * width[basis_.rows[k]] * std::abs(y_[k]);
  }
  return std::max({(slack_.array().abs() / width.array()).maxCoeff() - alpha,
                   ((pull_.array().abs() - cost.array()) / width.array()).maxCoeff(),
                   relative_gap(primal, dual)});
}

}  // namespace invcov::detail
