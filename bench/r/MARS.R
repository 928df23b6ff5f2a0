# MARS takes variables by samples and divides by n - 1, hence the scaling. By default it would stop after
# ten alphas and drop those whose solution is diagonal.
solve_problem <- function(X, alphas) {
  n <- nrow(X)
  MARS(t(X) * sqrt((n - 1) / n), Lambdapath = alphas, fixnumber = length(alphas), maxlambdacheck = FALSE)
}

read_answer <- function(result, ...) list(precision = result$Omegapath)
