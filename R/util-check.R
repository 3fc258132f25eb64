# Checks of arguments. Each error names the argument and shows its value.

`%||%` <- function(x, y) if (is.null(x)) y else x

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

is_whole <- function(x) is.finite(x) & x == round(x)

is_positive <- function(x) is.finite(x) & x > 0

is_non_negative <- function(x) is.finite(x) & x >= 0

check_whole <- function(x, name, least, most = Inf) {
  if (!is_number(x) || !is_whole(x) || x < least) {
    refuse(name, paste("a whole number of at least", least), x)
  }
  if (x > most) refuse(name, paste("at most", big(most)), x)
  as.double(x)
}

# `valid` tells for each element whether it is what `wanted` describes.
check_numbers <- function(x, name, wanted = "finite numbers",
                          valid = is.finite) {
  if (!is.numeric(x) || length(x) == 0) refuse(name, wanted, x)
  bad <- is.na(x) | !valid(x)
  if (any(bad)) refuse(name, wanted, as.vector(x[bad][1]))
  as.double(x)
}

check_number <- function(x, name, wanted, valid) {
  if (length(x) != 1) refuse(name, wanted, x)
  check_numbers(x, name, wanted, valid)
}

check_share <- function(x, name) {
  check_number(x, name, "a number between 0 and 1", function(x) x > 0 & x < 1)
}

check_probabilities <- function(x, name) {
  check_numbers(x, name, "numbers from 0 to 1", function(x) x >= 0 & x <= 1)
}

check_length <- function(x, name, n) {
  if (length(x) != 1 && length(x) != n) {
    abort(
      "`", name, "` must have length ",
      paste(unique(c(1, big(n))), collapse = " or "), ", not ", length(x), "."
    )
  }
  x
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) refuse(name, "TRUE or FALSE", x)
  isTRUE(x)
}

check_function <- function(x, name) {
  if (!is.function(x)) refuse(name, "a function", x)
  x
}

# As with match.arg(), the whole set of choices stands for the first.
check_choice <- function(x, name, choices) {
  if (identical(x, choices)) return(choices[1])
  found <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(found)) {
    refuse(name, paste("one of", listing(quoted(choices), Inf)), x)
  }
  choices[found]
}

# For a method's dots. `.allowed` names the arguments that change nothing here,
# or that the method passes on.
check_no_dots <- function(..., .allowed = NULL) {
  unknown <- unknown_dots(..., .allowed = .allowed)
  if (length(unknown) > 0) refuse_arguments(unknown)
}

# For methods that print, and for those that other packages call with arguments
# of their own. Neither should fail for it.
warn_of_dots <- function(..., .allowed = NULL) {
  unknown <- unknown_dots(..., .allowed = .allowed)
  if (length(unknown) == 0) return(invisible())
  warn("Ignoring an unknown argument: ", argument_listing(unknown), ".")
}

unknown_dots <- function(..., .allowed) {
  setdiff(...names() %||% character(...length()), .allowed)
}

refuse_arguments <- function(names, hint = NULL) {
  abort("Unknown argument: ", argument_listing(names), ".", hint)
}

argument_listing <- function(names) {
  named <- nzchar(names) & !is.na(names)
  listing(ifelse(named, ticked(names), "one without a name"))
}

# print() hands these on to each element of a list.
print_arguments <- c(
  "digits", "quote", "right", "max", "na.print", "print.gap", "width",
  "useSource"
)

check_named_list <- function(x, name) {
  if (is.environment(x)) x <- as.list(x)
  given <- unique(names(x)[nzchar(names(x))])
  if (!(is.null(x) || is.list(x)) || length(given) < length(x)) {
    refuse(name, "a list with a different name for each element", x)
  }
  as.list(x)
}

check_installed <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("Install the package ", package, " ", purpose, ".")
  }
}

is_numbers <- function(x) is.numeric(x) || is.logical(x)
