# The child process of an R peer. process.py describes the events, runners.py the files.
#
# A peer's script is named after its package and defines
#   solve_problem(...)        timed; takes the arguments by name
#   read_answer(result, ...)  not timed; returns a named list of lists of matrices

# The packages are compiled already; compiling the short wrappers would be timed as their work.
invisible(compiler::enableJIT(0))

command_line <- commandArgs(trailingOnly = TRUE)
script <- command_line[1]
folder <- command_line[2]
repeats <- as.integer(command_line[3])
budget <- as.numeric(command_line[4])

report <- function(...) {
  line <- gsub("\\s+", " ", paste(...))
  cat(line, "\n", sep = "", file = file.path(folder, "events"), append = TRUE)
}

# For a problem that the peer cannot express, which is no failure of its own.
skip <- function(reason) {
  report("skipped", reason)
  quit(save = "no")
}

peak_bytes <- function() {
  if (!file.exists("/proc/self/status")) return(0)
  1024 * as.numeric(gsub("\\D", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)))
}

read_argument <- function(path) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  shape <- readBin(connection, "double", readBin(connection, "double"))
  values <- readBin(connection, "double", prod(shape))
  if (length(shape) > 1) dim(values) <- shape
  values
}

write_answer <- function(answer) {
  for (name in names(answer)) {
    for (k in seq_along(answer[[name]])) {
      entries <- answer[[name]][[k]]
      # NaN must reach the checks rather than pass for zero.
      kept <- if (is.matrix(entries)) entries != 0 | is.na(entries) else entries != 0
      at <- if (is.matrix(entries)) which(kept, arr.ind = TRUE) else Matrix::which(kept, arr.ind = TRUE)
      writeBin(as.double(c(dim(entries), at, entries[at])), file.path(folder, sprintf("%s.%05d.out", name, k)))
    }
  }
}

# R's own cov() divides by n - 1 and does not use the BLAS.
covariance <- function(X) crossprod(sweep(X, 2, colMeans(X))) / nrow(X)

off_diagonal_penalty <- function(alpha, p) {
  penalty <- matrix(alpha, p, p)
  diag(penalty) <- 0
  penalty
}

measure <- function(package) {
  suppressMessages(library(package, character.only = TRUE))
  report("version", packageVersion(package))
  source(script)
  paths <- list.files(folder, "\\.in$", full.names = TRUE)
  arguments <- setNames(lapply(paths, read_argument), sub("\\.in$", "", basename(paths)))

  spent <- 0
  for (run in seq_len(repeats)) {
    gc()
    report("start")
    started <- Sys.time()
    result <- do.call("solve_problem", arguments)
    seconds <- as.numeric(Sys.time() - started, units = "secs")
    report("finish", seconds, peak_bytes())
    if (run == 1) write_answer(do.call("read_answer", c(list(result), arguments)))
    rm(result)
    spent <- spent + seconds
    if (spent + seconds > budget) break
  }
}

package <- sub("\\.R$", "", basename(script))
if (nzchar(system.file(package = package))) {
  tryCatch(measure(package), error = function(error) report("failed", conditionMessage(error)))
} else {
  report("missing", "the R package is not installed")
}
