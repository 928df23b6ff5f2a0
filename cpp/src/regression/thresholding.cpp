#include "regression/thresholding.hpp"

#include <algorithm>

namespace invcov::detail::regression {
namespace {

constexpr int kMostHalvings = 40;

double size_of(const Block& block, const Entry& entry) {
  return block.is_exempt(entry) ? kInfinity : std::abs(entry.value) * block.scale(entry);
}

Index count_thresholded(const Block& block, const Entries& entries) {
  return std::count_if(entries.begin(), entries.end(), [&](const Entry& e) { return !block.is_exempt(e); });
}

void sort_largest_first(const Block& block, Entries& entries) {
  std::stable_sort(entries.begin(), entries.end(),
                   [&](const Entry& a, const Entry& b) { return size_of(block, a) > size_of(block, b); });
}

// Up to `count` entries off the support with their gradients, the steepest first.
Entries steepest_outside(Matrix gradient, const Entries& support, Index count, double least) {
  for (const Entry& entry : support) gradient(entry.row, entry.col) = 0;
  const auto is_steeper = [](const Entry& a, const Entry& b) {
    return std::abs(a.value) > std::abs(b.value);
  };
  Entries heap;
  for (Index j = 0; j < gradient.cols() && count > 0; ++j) {
    for (Index i = 0; i < gradient.rows(); ++i) {
      if (!(std::abs(gradient(i, j)) > least)) continue;
      heap.push_back({i, j, gradient(i, j)});
      std::push_heap(heap.begin(), heap.end(), is_steeper);
      if (length(heap) <= count) continue;
      std::pop_heap(heap.begin(), heap.end(), is_steeper);
      heap.pop_back();
      least = std::abs(heap.front().value);
    }
  }
  std::sort_heap(heap.begin(), heap.end(), is_steeper);
  return heap;
}

// The gradient is zero on a refitted support. So whatever the step size, thresholding trades some of the
// smallest entries inside for the steepest outside, and a line search need only try a few such trades.
class SupportSearch {
 public:
  SupportSearch(Block& block, Candidate& current, const Matrix& gradient, Index budget, double tol)
      : block_(block), current_(current), budget_(budget), inside_(current.entries) {
    sort_largest_first(block, inside_);
    const Index used = count_thresholded(block, inside_);
    // At most doubling the support finds a perfect fit before the refits grow huge.
    outside_ = steepest_outside(gradient, inside_, std::min(budget + 1, used + gradient.cols() + 8), tol);
    vacancies_ = std::min(budget - used, length(outside_));
    most_trades_ = std::min(used, length(outside_) - vacancies_);
  }

  // From the unit step, shorter ones that trade half as many entries each.
  bool line_search() {
    Index trades = 0;
    while (trades < most_trades_ && std::abs(outside_[vacancies_ + trades].value) >
                                        size_of(block_, inside_[length(inside_) - 1 - trades]))
      ++trades;
    for (; trades > 0; trades /= 2) {
      if (accept(traded(trades, vacancies_ + trades))) return true;
    }
    return vacancies_ > 0 && accept(traded(0, vacancies_));
  }

  // An entry's gradient understates its worth while a correlated entry stands in for it. Refitting with
  // both present, before thresholding, shows which of them belongs.
  bool exchange() {
    for (Index extra = std::min(length(outside_), 2 + budget_ / 4); extra > 0; extra /= 4) {
      const Candidate wide = block_.refit(traded(0, extra));
      if (wide.objective == kInfinity) continue;
      const Entries narrow = hard_threshold(block_, wide.entries, budget_);
      if (has_newcomer(narrow, extra) && accept(narrow)) return true;
    }
    return false;
  }

  // Swaps interact, so if all together fail, the better half is tried.
  bool swap(std::vector<Swap> swaps) {
    std::stable_sort(swaps.begin(), swaps.end(),
                     [](const Swap& a, const Swap& b) { return a.gain > b.gain; });
    for (; !swaps.empty(); swaps.resize(swaps.size() / 2)) {
      Entries entries = inside_;
      for (Entry& entry : entries) {
        for (const Swap& move : swaps) {
          if (entry.col == move.col && entry.row == move.leaving) entry = {move.entering, move.col, 0};
        }
      }
      if (accept(entries)) return true;
    }
    return false;
  }

 private:
  Entries traded(Index leaving, Index entering) const {
    Entries entries(inside_.begin(), inside_.end() - leaving);
    for (Index k = 0; k < entering; ++k) entries.push_back({outside_[k].row, outside_[k].col, 0});
    return entries;
  }

  bool has_newcomer(const Entries& entries, Index offered) const {
    const auto is_same = [](const Entry& a, const Entry& b) { return a.row == b.row && a.col == b.col; };
    const auto last = outside_.begin() + offered;
    return std::find_first_of(outside_.begin(), last, entries.begin(), entries.end(), is_same) != last;
  }

  bool accept(const Entries& start) {
    Candidate trial = block_.refit(start);
    if (!(trial.objective < current_.objective - rounding_of(current_.objective))) return false;
    current_ = std::move(trial);
    return true;
  }

  Block& block_;
  Candidate& current_;
  const Index budget_;
  Entries inside_;   // The largest first.
  Entries outside_;  // The steepest first.
  Index vacancies_;
  Index most_trades_;
};

}  // namespace

Entries hard_threshold(const Block& block, Entries entries, Index budget) {
  sort_largest_first(block, entries);
  entries.resize(length(entries) - std::max<Index>(count_thresholded(block, entries) - budget, 0));
  return entries;
}

Entries gradient_step(Block& block, const Entries& entries, Index budget) {
  const Matrix gradient = block.scaled_gradient(entries);
  if (gradient.size() == 0) return entries;
  Entries reachable = entries;
  for (const Entry& entry : steepest_outside(gradient, entries, budget, 0))
    reachable.push_back({entry.row, entry.col, 0});
  const double before = block.objective(entries);
  for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
    Entries moved = reachable;
    for (Entry& entry : moved)
      entry.value -= std::ldexp(gradient(entry.row, entry.col), -halvings) / block.scale(entry);
    moved = hard_threshold(block, std::move(moved), budget);
    if (block.objective(moved) < before) return moved;
  }
  return entries;
}

bool improve_support(Block& block, Candidate& current, Index budget, double tol) {
  if (budget == 0) return false;
  const Matrix gradient = block.scaled_gradient(current.entries);
  if (gradient.size() == 0) return false;
  SupportSearch search(block, current, gradient, budget, tol);
  return search.line_search() || search.exchange() || search.swap(block.swaps(current.entries, gradient));
}

}  // namespace invcov::detail::regression
