# A scalar rho would penalise the diagonal too.
solve_problem <- function(X, alphas) QUIC(covariance(X), off_diagonal_penalty(alphas, ncol(X)), msg = 0)

read_answer <- function(result, ...) list(precision = list(result$X))
