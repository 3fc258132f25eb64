#' The priors that a fit used
#'
#' A method for the generic of rstantools, which rstanarm and brms also export.
#' The numbers are those that were used, after any scaling to the data.
#'
#' @param object,x A [regression fit][anti_fit], and its priors.
#' @param digits The number of significant digits to print.
#' @param ... Must be empty.
#' @return A data frame with a row for each prior. `variable` says what it is
#'   on, as do `class`, `coefficient` and `group`. Then come the `law`, a column
#'   for each argument of the laws in use, and whether it was `autoscaled`.
#' @seealso [anti_priors]
#' @name anti_prior_summary
#' @method prior_summary anti_fit
#' @exportS3Method rstantools::prior_summary anti_fit
#' @examplesIf requireNamespace("rstantools", quietly = TRUE)
#' fit <- anti_stan_glm(mpg ~ wt, data = mtcars, seed = 1)
#' rstantools::prior_summary(fit)
prior_summary.anti_fit <- function(object, # nolint: object_name_linter.
                                   digits = 3, ...) {
  check_no_dots(...)
  spec <- fit_spec(object)
  rows <- priors_of(spec)
  text <- function(name) {
    vapply(rows, function(row) row[[name]] %||% NA_character_, "")
  }
  labels <- c("class", "coefficient", "group", "law")
  used <- unique(unlist(lapply(rows, function(row) names(row$arguments))))
  table <- as_table(c(
    list(variable = vapply(rows, prior_subject, "", spec)),
    lapply(stats::setNames(nm = labels), text),
    lapply(stats::setNames(nm = used), argument_of, rows = rows, NA_real_),
    list(autoscaled = vapply(rows, `[[`, NA, "autoscale"))
  ))
  structure(
    table,
    digits = check_whole(digits, "digits", 1, 15),
    class = c("anti_prior_summary", "data.frame")
  )
}

#' @rdname anti_prior_summary
#' @export
print.anti_prior_summary <- function(x, digits = attr(x, "digits"), ...) {
  if (!all(c("variable", "class", "law", "autoscaled") %in% names(x))) {
    return(NextMethod())
  }
  warn_of_dots(..., .allowed = print_arguments)
  numbers <- Filter(is.numeric, unclass(x))
  laws <- vapply(seq_len(nrow(x)), function(i) {
    arguments <- Filter(Negate(is.na), lapply(numbers, `[[`, i))
    row <- list(
      class = x$class[i], law = x$law[i], arguments = arguments,
      autoscale = x$autoscaled[i]
    )
    describe_law(list(row), digits %||% 3)
  }, "")
  centred <- ifelse(x$class == "Intercept", ", centred", "")
  writeLines(paste(format(paste0(x$variable, centred)), "~", laws))
  invisible(x)
}

# For a fit's printout: one line for each class and law.
describe_priors <- function(spec) {
  rows <- priors_of(spec)
  # The rows of another predictor's coefficients are a class of their own.
  classes <- paste(vapply(rows, `[[`, "", "class"), predictors_of(rows))
  of_smooth <- vapply(rows, function(row) {
    isTRUE(row[["term"]] > length(spec$groups))
  }, NA)
  classes[of_smooth] <- "smooth"
  kinds <- paste(classes, laws_of(rows))
  vapply(split(seq_along(rows), factor(kinds, unique(kinds))), function(at) {
    alike <- rows[at]
    whole_class <- length(at) == sum(classes == classes[at[1]])
    subject <- if (whole_class && is.null(alike[[1]]$predictor)) {
      switch(alike[[1]]$class,
        b = if ("Intercept mu" %in% classes) "slopes" else "coefficients",
        Intercept = paste(
          "centred", if (is.null(spec$thresholds)) "intercept" else "thresholds"
        ),
        sd = if (of_smooth[at[1]]) "sds of smooths" else "group sds",
        cor = "correlations",
        combination = "combinations of the coefficients"
      )
    }
    subject <- subject %||% listing(vapply(alike, prior_subject, "", spec), 3)
    paste0(subject, ": ", describe_law(alike, 3))
  }, "", USE.NAMES = FALSE)
}

# `rows` have the same class and law.
describe_law <- function(rows, digits) {
  first <- rows[[1]]
  if (first$law == "flat") return("flat")
  fields <- law_of(first)$arguments
  values <- vapply(fields, function(field) {
    text <- as.character(signif(argument_of(rows, field, NA), digits))
    if (all(text == text[1])) return(text[1])
    shown <- c(utils::head(text, 4), if (length(text) > 4) "...")
    paste0("[", toString(shown), "]")
  }, "")
  halved <- first$class %in% c("dispersion", "sd") && "location" %in% fields
  paste0(
    first$law, "(", toString(paste(fields, "=", values)), ")",
    if (halved) ", above 0",
    if (all(vapply(rows, `[[`, NA, "autoscale"))) ", scaled to the data"
  )
}
