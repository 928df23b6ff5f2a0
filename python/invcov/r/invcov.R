# invcov from R. Load it with
#
#   source(reticulate::import("invcov.r")$SCRIPT)
#
# That defines one name, `invcov`: a list of functions with the arguments of their Python namesakes.
# Rows and columns are numbered from 1, in arguments, results and messages.

invcov <- local({
  bridge <- reticulate::import("invcov.r._bridge")
  loadNamespace("Matrix")

  # Conditions

  condition_of <- function(message, classes, ...) {
    structure(list(message = message, call = NULL, ...), class = c(classes, "condition"))
  }

  refuse <- function(...) stop(condition_of(paste0(...), c("invcov_error", "error")))

  in_r_words <- function(message) {
    message <- gsub("=True\\b", "=TRUE", gsub("=False\\b", "=FALSE", message))
    message <- sub("must be True or False", "must be TRUE or FALSE", message, fixed = TRUE)
    gsub("\\binvcov\\.(select|path|load)\\b", "invcov$\\1", message)
  }

  signal_warning <- function(caught) {
    specific <- if (caught$type == "ConvergenceWarning") "invcov_convergence_warning"
    warning(condition_of(in_r_words(caught$message), c(specific, "invcov_warning", "warning")))
  }

  signal_error <- function(caught) {
    if (caught$type != "NoSolutionError") refuse(in_r_words(caught$message))
    stop(condition_of(
      in_r_words(caught$message), c("invcov_no_solution", "invcov_error", "error"),
      variables = as.integer(caught$variables) + 1L, min_alpha = caught$min_alpha
    ))
  }

  # From R to Python

  numeric_matrix <- function(value, argument) {
    if (is.data.frame(value)) {
      usable <- vapply(value, function(column) is.numeric(column) || is.logical(column), logical(1))
      if (!all(usable)) {
        refuse(argument, " must hold numbers, but does not in ", toString(sQuote(names(value)[!usable], FALSE)))
      }
    }
    value <- as.matrix(value)
    if (!is.numeric(value) && !is.logical(value)) refuse(argument, " must hold numbers, not ", typeof(value))
    # NumPy would take an integer NA for a number, and warns about the bits of a real one.
    value <- matrix(as.double(value), nrow(value), ncol(value), dimnames = dimnames(value))
    if (anyNA(value)) value[is.na(value)] <- NaN
    value
  }

  is_sparse <- function(value) methods::is(value, "sparseMatrix")

  # Messages name variables by their labels, so those without a name are labelled 1, 2, ...
  labels_of <- function(value) if (is.null(colnames(value))) seq_len(ncol(value)) else colnames(value)

  matrix_argument <- function(value, argument, labelled = TRUE) {
    if (is_sparse(value)) {
      value <- methods::as(methods::as(methods::as(value, "dMatrix"), "generalMatrix"), "CsparseMatrix")
      return(list(
        kind = "sparse", data = array(value@x), indices = array(value@i), indptr = array(value@p),
        shape = value@Dim
      ))
    }
    value <- numeric_matrix(value, argument)
    if (!labelled) return(value)
    rows <- if (argument %in% c("cov", "weights", "warm_start") && !is.null(rownames(value))) {
      as.list(rownames(value))
    }
    list(kind = "labelled", values = value, rows = rows, columns = as.list(labels_of(value)))
  }

  # A matrix over the variables. A dense one with names is matched by name, in Python.
  square_argument <- function(value, argument, labels) {
    is_named <- !is.null(colnames(value)) && is.character(labels)
    if (is_sparse(value) && is_named && !identical(colnames(value), labels)) {
      refuse("a sparse ", argument, " must have the data's variables, in the same order")
    }
    matrix_argument(value, argument, labelled = is_named)
  }

  from_zero <- function(numbers, argument, count) {
    if (is.logical(numbers) && length(numbers) == count && !anyNA(numbers)) numbers <- which(numbers)
    if (!is.numeric(numbers) || !all(numbers %in% seq_len(count))) {
      refuse(argument, " must hold whole numbers from 1 to ", count)
    }
    as.list(as.integer(numbers) - 1L)
  }

  folds_argument <- function(folds, n_rows) {
    lapply(unname(folds), function(fold) {
      if (!is.list(fold) || length(fold) != 2) refuse("each fold of cv must be list(train, test)")
      if (setequal(names(fold), c("train", "test"))) fold <- fold[c("train", "test")]
      lapply(unname(fold), from_zero, "cv", n_rows)
    })
  }

  # NULL for a result that was saved by R and read again, which loses the Python object.
  handle_of <- function(result) {
    handle <- attr(result, "handle")
    if (!is.null(handle) && !reticulate::py_is_null_xptr(handle)) handle
  }

  start_argument <- function(start, labels) {
    if (!is.null(handle_of(start))) return(handle_of(start))
    square_argument(if (inherits(start, "invcov_result")) start$precision else start, "warm_start", labels)
  }

  python_arguments <- function(arguments) {
    if (!all(nzchar(names(arguments)))) refuse("options must be given by name")
    arguments <- Filter(Negate(is.null), arguments)
    tables <- arguments[intersect(c("Y", "X", "cov"), names(arguments))]
    data <- if (length(tables) && !is.null(dim(tables[[1]]))) tables[[1]] else matrix(0, 0, 0)
    labels <- if (is.null(arguments[["names"]])) labels_of(data) else arguments[["names"]]
    if (is_sparse(data) && is.null(arguments[["Y"]])) arguments[["names"]] <- as.list(labels)
    Map(function(value, argument) {
      switch(argument,
        X = , Y = , A = , cov = matrix_argument(value, argument),
        b = array(as.double(value)),
        weights = square_argument(value, argument, labels),
        warm_start = start_argument(value, labels),
        columns = if (is.character(value)) as.list(value) else from_zero(value, argument, ncol(data)),
        cv = if (is.list(value)) folds_argument(value, nrow(data)) else value,
        if (is.atomic(value) && anyNA(value)) refuse(argument, " must not be NA") else value
      )
    }, arguments, names(arguments))
  }

  # From Python to R

  as_dgc <- function(parts, rows = NULL, columns = NULL) {
    methods::new("dgCMatrix",
      i = as.integer(parts$indices), p = as.integer(parts$indptr), x = as.double(parts$data),
      Dim = as.integer(parts$shape), Dimnames = list(rows, columns)
    )
  }

  # Whole numbers are only the stand-ins of labels_of().
  names_in <- function(labels) if (is.character(unlist(labels))) unlist(labels)

  as_edges <- function(columns, labels) {
    edges <- as.data.frame(lapply(columns, as.vector))
    for (end in c("source", "target")) {
      numbers <- as.integer(edges[[end]]) + 1L
      edges[[end]] <- if (is.null(labels)) numbers else labels[numbers]
    }
    edges
  }

  as_result <- function(plain) {
    fields <- plain$fields
    labels <- names_in(fields[["names"]])
    predictors <- names_in(fields[["predictor_names"]])
    solved <- if (!is.null(fields[["column_numbers"]])) as.integer(fields[["column_numbers"]]) + 1L
    result <- Map(function(value, field) {
      if (is.null(value)) return(NULL)
      if (is.array(value) && length(dim(value)) == 1) value <- as.vector(value)
      if (field == "dual" && plain$kind == "l1l1") return(value)
      switch(field,
        precision = , partial_correlation = , frequency = as_dgc(value, labels, labels),
        columns = , dual = as_dgc(value, labels, if (is.null(solved)) labels else labels[solved]),
        coef = as_dgc(value, predictors, labels),
        intercept = , x = stats::setNames(value, labels),
        edges = as_edges(value, labels),
        names = labels,
        predictor_names = predictors,
        column_numbers = solved,
        index = value + 1L,
        fit = as_result(value),
        fits = lapply(value, as_result),
        value
      )
    }, fields, names(fields))
    if (plain$kind == "path") result$alphas <- vapply(result$fits, `[[`, numeric(1), "alpha")
    if (plain$kind == "selection") result$alpha <- result$fit$alpha
    structure(
      result,
      class = c(paste0("invcov_", plain$kind), "invcov_result"), handle = plain$handle, summary = plain$summary
    )
  }

  run <- function(name, arguments) {
    outcome <- bridge$call(name, arguments)
    for (caught in outcome$warnings) signal_warning(caught)
    if (!is.null(outcome$error)) signal_error(outcome$error)
    if (!is.null(outcome$value)) as_result(outcome$value)
  }

  # The functions

  registerS3method("print", "invcov_result", function(x, ...) {
    cat(attr(x, "summary"), "\n", sep = "")
    edges <- (if (inherits(x, "invcov_selection")) x$fit else x)[["edges"]]
    if (NROW(edges)) print(utils::head(edges), ...)
    invisible(x)
  }, envir = baseenv())

  registerS3method("predict", "invcov_regression", function(object, newdata, ...) {
    newdata <- if (is_sparse(newdata)) newdata else numeric_matrix(newdata, "newdata")
    wanted <- object$predictor_names
    if (!is.null(wanted) && !is.null(colnames(newdata)) && !identical(colnames(newdata), wanted)) {
      absent <- setdiff(wanted, colnames(newdata))
      if (length(absent)) refuse("newdata lacks ", toString(sQuote(absent, FALSE), width = 200))
      if (anyDuplicated(wanted)) refuse("predictors share a name, so newdata must have them in order")
      newdata <- newdata[, wanted, drop = FALSE]
    }
    if (ncol(newdata) != nrow(object$coef)) refuse("newdata must have ", nrow(object$coef), " columns")
    sweep(as.matrix(newdata %*% object$coef), 2, object$intercept, "+")
  }, envir = asNamespace("stats"))

  penalized <- function(method) {
    function(X = NULL, alpha = NULL, ...) run(method, python_arguments(list(X = X, alpha = alpha, ...)))
  }

  list(
    glasso = penalized("glasso"),
    clime = penalized("clime"),
    dtrace = penalized("dtrace"),
    frobenius = penalized("frobenius"),
    path = function(X = NULL, method = "glasso", ...) {
      run("path", python_arguments(list(X = X, method = method, ...)))
    },
    select = function(X = NULL, method = "glasso", criterion = NULL, ...) {
      run("select", python_arguments(list(X = X, method = method, criterion = criterion, ...)))
    },
    joint_regression = function(X, Y, n_coef = NULL, n_edges = NULL, ...) {
      run("joint_regression", python_arguments(list(X = X, Y = Y, n_coef = n_coef, n_edges = n_edges, ...)))
    },
    l1l1 = function(A, b, rho, ...) run("l1l1", python_arguments(list(A = A, b = b, rho = rho, ...))),
    load = function(file) run("load", list(path = path.expand(file))),
    save = function(result, file) {
      if (is.null(handle_of(result))) refuse("only a result of this R session can be saved; use saveRDS")
      invisible(run("save", list(result = handle_of(result), path = path.expand(file))))
    }
  )
})
