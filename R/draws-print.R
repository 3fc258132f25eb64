#' @rdname anti_draws
#' @export
print.anti_draws <- function(x, n = 6, ...) {
  warn_of_dots(..., .allowed = c(print_arguments, "row.names"))
  n <- check_whole(n, "n", 0)
  label <- attr(x, "sampler")$label
  writeLines(wrapped(c(
    paste0(counted(nrow(x), "draw"), if (!is.null(label)) " of ", label),
    describe_run(x), describe_precision(x)
  )))
  rows <- plain_frame(x)[seq_len(min(n, nrow(x))), , drop = FALSE]
  shown <- columns_that_fit(rows, list(...)$digits %||% 4)
  if (nrow(rows) > 0) print_rows(rows[shown], ...)
  hidden <- c(
    if (nrow(x) > n) counted(nrow(x) - n, "more row"),
    if (!all(shown)) counted(sum(!shown), "more column")
  )
  if (length(hidden) > 0) {
    writeLines(paste0("# ", listing(hidden), "; summary() gives the estimates"))
  }
  invisible(x)
}

print_rows <- function(rows, digits = 4, ...) print(rows, digits = digits, ...)

wrapped <- function(text) strwrap(text, getOption("width"), exdent = 2)

describe_run <- function(x) {
  distinct <- function(column) length(unique(x[[column]]))
  coupling <- attr(x, "sampler")$coupling
  paste0(
    counted(distinct(".chain"), "chain"), " in ",
    counted(distinct(".group"), "group"), ", ",
    counted(distinct(".iteration"), "iteration"),
    if (!is.null(coupling)) "; coupling: ", coupling
  )
}

# What a run with `tolerance = "auto"` reached, unless rows have been dropped.
describe_precision <- function(x) {
  reached <- attr(x, "sampler")$reached
  if (!identical(reached$draws, nrow(x))) return(NULL)
  if (!reached$met) return(paste("Not converged:", describe_mixing(reached)))
  if (!is.null(reached$tolerance)) {
    return(paste("Monte Carlo errors are at most", reached$tolerance, "sds"))
  }
  paste0(
    "Means are known to about ", signif(reached$ess^-0.5, 1),
    " sds or better: ", describe_mixing(reached)
  )
}

describe_mixing <- function(reached) {
  if (is.infinite(reached$ess)) return("the chains did not move")
  paste0(
    "R-hat is up to ", sprintf("%.3f", reached$rhat),
    " and the least effective size is ", big(reached$ess)
  )
}

# The index columns, and up to 11 of the first others: as many as keep the table
# from wrapping more than once.
columns_that_fit <- function(rows, digits) {
  index <- names(rows) %in% index_columns
  room <- getOption("width") - max(nchar(row.names(rows)), 0) - 1
  width_of <- function(j) {
    text <- c(names(rows)[j], format(rows[[j]], digits = digits))
    1 + max(nchar(text, "width", keepNA = FALSE))
  }
  others <- utils::head(which(!index), 11)
  repeat {
    shown <- index | seq_along(rows) %in% others
    blocks <- blocks_of(vapply(which(shown), width_of, 0), room)
    if (length(others) <= 1 || max(blocks) <= 2) return(shown)
    others <- others[-length(others)]
  }
}
