# A scalar rho would penalise the diagonal too.
solve_problem <- function(X, alphas) glassoFast(covariance(X), off_diagonal_penalty(alphas, ncol(X)))

read_answer <- function(result, ...) list(precision = list(result$wi))
