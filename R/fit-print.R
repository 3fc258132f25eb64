#' Print a regression
#'
#' Shows the model, its priors and a short table of estimates, rounded as in
#' [summary()][anti_summary]. To see the draws themselves, use `head(fit)` or
#' `as.data.frame(fit)`.
#'
#' @param x A [fit][anti_fit].
#' @param n The most coefficients to show. The same limit applies to the other
#'   parameters: `sigma`, `shape`, and the sds and correlations of group terms.
#' @param digits If given, print at least this many significant digits, whatever
#'   the Monte Carlo error.
#' @param ... Ignored, with a warning.
#' @return `x`, invisibly.
#' @export
#' @examples
#' anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
print.anti_fit <- function(x, n = 15, digits = NULL, ...) {
  spec <- spec_of(x)
  if (is.null(spec)) return(NextMethod())
  check_whole(n, "n", 0)
  if (!is.null(digits)) check_whole(digits, "digits", 1, 22)
  label <- attr(x, "sampler")$label
  writeLines(c(
    wrapped(paste0(toupper(substr(label, 1, 1)), substring(label, 2))),
    labelled_lines("Formula", c(
      deparse1(spec$call$formula), describe_others(spec)
    )),
    labelled_lines("Data", describe_data(spec)),
    labelled_lines("Levels", describe_levels(spec[["groups"]])),
    labelled_lines("Priors", describe_priors(spec))
  ))

  # A few rows, as from head(), or rows that are not whole chains, are shown as
  # the draws that they are.
  kinds <- list(all_coefficients(spec), scale_parameters(spec))
  kinds <- lapply(kinds, intersect, names(x))
  shown <- unlist(lapply(kinds, utils::head, n), use.names = FALSE)
  draws <- if (nrow(x) > 50) read_draws_or_null(x, shown)
  if (is.null(draws)) return(NextMethod())
  warn_of_dots(..., .allowed = c(print_arguments, "detail"))
  run <- paste0(counted(nrow(x), "draw"), ": ", describe_run(x))
  writeLines(c(
    labelled_lines("Sampling", c(run, describe_precision(x))),
    "", estimate_lines(draws, digits, sum(lengths(kinds)) - length(shown))
  ))
  invisible(x)
}

labelled_lines <- function(name, text) {
  if (length(text) == 0) return(NULL)
  lines <- strwrap(text, getOption("width") - 10)
  heads <- c(paste0(name, ":"), character(length(lines) - 1))
  paste0(format(heads, width = 10), lines)
}

# What summary() would give as a warning or a message is a footnote here.
estimate_lines <- function(draws, digits, hidden) {
  notes <- NULL
  note <- function(restart) {
    function(condition) {
      notes <<- c(notes, conditionMessage(condition))
      invokeRestart(restart)
    }
  }
  table <- withCallingHandlers(
    summarise_variables(draws, c(0.025, 0.975)),
    antithetic_short_run = note("muffleWarning"),
    antithetic_plain_averages = note("muffleMessage")
  )
  columns <- c("mean", "sd", "q2.5", "q97.5", "mcse", "rhat")
  more <- if (hidden > 0) {
    paste0("summary() shows ", counted(hidden, "more parameter"), ".")
  }
  cells <- summary_cells(table, columns, digits)
  corrected <- if (!is.null(attr(table, "corrected"))) {
    "Estimates use control variates."
  }
  c(table_lines(table$variable, cells), footnote(corrected, more, notes))
}

describe_data <- function(spec) {
  if (!is.null(spec$unlike)) return("pooled from several fits")
  dropped <- length(attr(spec$frame, "na.action"))
  rows <- sum(spec$weights > 0)
  trials <- spec[["trials"]] %||% rows
  paste0(
    counted(rows, "observation"),
    if (trials != rows) paste0(" (", counted(trials, "trial"), ")"),
    if (dropped > 0) paste0("; ", big(dropped), " dropped for missing values"),
    if (!is.null(spec[["success"]])) paste("; success is", spec[["success"]])
  )
}

describe_levels <- function(terms) {
  if (length(terms) == 0) return(NULL)
  toString(unique(vapply(terms, function(term) {
    paste0(term$name, " (", big(length(term$levels)), ")")
  }, "")))
}

describe_others <- function(spec) {
  written <- Filter(Negate(is.null), lapply(spec$others, `[[`, "written"))
  sprintf("%s ~ %s", names(written), vapply(written, deparse1, ""))
}
