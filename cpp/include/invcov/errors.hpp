// What the library throws. Stopping short of the tolerance is not an error: see Status.
#pragma once

#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include "invcov/export.hpp"
#include "invcov/matrix.hpp"

namespace invcov {

/// Bad input. Where variables are at fault, what() lists their zero-based column numbers.
class INVCOV_API InvalidInput : public std::invalid_argument {
 public:
  /// `text` holds "{}" where the list of variables belongs.
  explicit InvalidInput(std::string text, std::vector<Index> at_fault = {});

  std::string pattern;  ///< The message with "{}" for the variables, for callers that know their names.
  std::vector<Index> variables;
};

/// The problem is unbounded or infeasible.
class INVCOV_API NoSolution : public InvalidInput {
 public:
  NoSolution(std::string text, std::vector<Index> at_fault, double smallest_alpha, SparseMatrix ray = {});

  double min_alpha;  ///< There is no solution below this alpha.
  /// The proof. For D-trace and the graphical lasso, a matrix along which the objective falls for ever;
  /// for CLIME, one dual ray for each of `variables`.
  SparseMatrix direction;
};

/// The work was refused because it cannot fit in memory. what() gives the size and the remedy.
class INVCOV_API TooLarge : public std::bad_alloc {
 public:
  explicit TooLarge(const std::string& text) : message_(text) {}
  const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // Copies without throwing.
};

/// Control::callback returned false.
class INVCOV_API Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the computation was cancelled") {}
};

}  // namespace invcov
