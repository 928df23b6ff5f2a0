solve_problem <- function(X, alphas) glasso(covariance(X), alphas, penalize.diagonal = FALSE)

read_answer <- function(result, ...) list(precision = list(result$wi))
