# Run with RETICULATE_PYTHON set to a Python that has invcov:  Rscript examples/r/example.R
source(reticulate::import("invcov.r")$SCRIPT)

# A fit, from a data frame. The precision is a dgCMatrix with dimnames, and the edges are a data frame.
fit <- invcov$glasso(mtcars, alpha = 0.4, standardize = TRUE)
print(fit)
print(round(fit$partial_correlation[1:5, 1:5], 2))

# A path, from a matrix.
path <- invcov$path(state.x77, method = "dtrace", n_alphas = 6, standardize = TRUE)
print(data.frame(alpha = path$alphas, edges = sapply(path$fits, function(fit) nrow(fit$edges))))

# A selection, from a data frame with missing values.
choice <- invcov$select(
  airquality[1:4],
  method = "clime", criterion = "cv", standardize = TRUE, nan_policy = "pairwise", random_state = 1
)
print(choice)

# Errors are R conditions.
tryCatch(invcov$glasso(airquality, 0.1), invcov_error = function(error) writeLines(conditionMessage(error)))
