# huge always penalises the diagonal, which amounts to adding alpha to that of S. Subtracting it cancels that.
solve_problem <- function(X, alphas) {
  S <- covariance(X)
  # Once alpha reaches what is left of the diagonal, huge returns a matrix that is far from optimal.
  if (2 * alphas >= min(diag(S))) skip("it cannot leave the diagonal unpenalised at this alpha")
  diag(S) <- diag(S) - alphas
  huge.glasso(S, lambda = alphas, verbose = FALSE)
}

read_answer <- function(result, ...) list(precision = result$icov)
