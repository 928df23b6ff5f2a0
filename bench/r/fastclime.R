# nlambda caps the pivots of a column. The default of 50 stops columns short of alpha, while each pivot
# allowed costs a dense matrix. A column that still stops short shows as a violated constraint.
solve_problem <- function(X, alphas) {
  fastclime(covariance(X), lambda.min = alphas, nlambda = max(200, ceiling(20 / alphas)))
}

# fastclime.selector symmetrises and returns a breakpoint near alpha. The path is linear between
# breakpoints, so interpolating gives the columns at alpha itself.
read_answer <- function(result, X, alphas) {
  column_at_alpha <- function(j) {
    breakpoints <- result$lambdamtx[, j]
    above <- max(1, which(breakpoints > alphas))
    before <- result$icovlist[[above]][, j]
    if (above == length(breakpoints)) return(before)
    share <- (breakpoints[above] - alphas) / (breakpoints[above] - breakpoints[above + 1])
    before + share * (result$icovlist[[above + 1]][, j] - before)
  }
  list(columns = list(sapply(seq_len(ncol(X)), column_at_alpha)))
}
