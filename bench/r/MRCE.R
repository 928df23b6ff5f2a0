solve_problem <- function(X, Y, lam1, lam2) mrce(X, Y, lam1 = lam1, lam2 = lam2, method = "single")

read_answer <- function(result, ...) list(coef = list(result$Bhat), intercept = list(matrix(result$muhat)))
