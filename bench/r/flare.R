# perturb = TRUE would add a ridge to S.
solve_problem <- function(X, alphas) {
  sugm(covariance(X), lambda = alphas, method = "clime", perturb = FALSE, verbose = FALSE)
}

# icov1 holds the columns before symmetrising. It is undocumented, so other versions may lack it.
read_answer <- function(result, ...) {
  if (is.null(result[["icov1"]])) list(precision = result[["icov"]]) else list(columns = result[["icov1"]])
}
