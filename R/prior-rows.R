# A spec's priors are a list of rows. Each has a `law` with one value of each of
# its `arguments`, and says what it is on. The `class` is one of:
#
# * "b": one `coefficient`.
# * "Intercept": the linear predictor at the means of the columns, less any
#   offset. Its `weights` give it from the coefficients.
# * "combination": any other such sum of the coefficients.
# * "constant": a parameter such as `nu`, whose `link` is a coefficient.
# * "dispersion": the family's `parameter`, or with `on_sd` the sd behind it.
# * "sd": one `coefficient` of the group term numbered `term`, whose factor is
#   `group`. Under decov(), one row has all of the term's sds.
# * "cor": the correlations of a term.
#
# There are as many rows of the first four classes as coefficients, counting the
# flat ones. One that is not the mean's names its `predictor`, and its `weights`
# are for that one's coefficients. `autoscale` says whether the data set the
# scale.

prior_row <- function(prior, class, ...) {
  c(list(class = class), list(...), prior[c("law", "arguments", "autoscale")])
}

rows_of_class <- function(priors, class) {
  Filter(function(row) row$class %in% class, priors)
}

coefficient_rows <- function(priors) {
  rows_of_class(priors, c("b", "Intercept", "combination", "constant"))
}

laws_of <- function(rows) vapply(rows, `[[`, "", "law")

argument_of <- function(rows, name, otherwise) {
  vapply(rows, function(row) row$arguments[[name]] %||% otherwise, 0)
}

exponential_with_mean <- function(mean) {
  new_prior("exponential", rate = 1 / mean)
}

sd_rows <- function(priors, term, number) {
  Map(function(prior, column) {
    prior_row(
      prior, "sd", coefficient = column, group = term$name, term = number
    )
  }, priors, term$columns, USE.NAMES = FALSE)
}

cor_row <- function(eta, term, number) {
  if (length(term$cor) == 0) return(NULL)
  prior <- new_prior("lkj", eta = eta)
  list(prior_row(prior, "cor", group = term$name, term = number))
}

# `prior` is a decov() with one value of each argument.
decov_rows <- function(prior, term, number) {
  eta <- prior$arguments$regularization
  prior$arguments$regularization <- NULL
  c(
    list(prior_row(prior, "sd", group = term$name, term = number)),
    cor_row(eta, term, number)
  )
}

# The square matrix that gives from the coefficients what each row is on.
combination_matrix <- function(rows, coefficients) {
  p <- length(coefficients)
  places <- match(vapply(rows, function(row) {
    row[["coefficient"]] %||% NA_character_
  }, ""), coefficients)
  combinations <- matrix(0, p, p)
  for (i in seq_len(p)) {
    weights <- rows[[i]][["weights"]]
    columns <- if (is.null(weights)) places[i] else seq_along(weights)
    combinations[i, columns] <- weights %||% 1
  }
  combinations
}

# The inverse, times `values`. Most such matrices are triangular.
uncombined <- function(combinations, values) {
  if (length(values) == 0) return(values)
  triangular <- all(combinations[lower.tri(combinations)] == 0)
  if (triangular) return(backsolve(combinations, values))
  solve(combinations, values, tol = 0)
}

# The normal that has each proper row's location and scale. Its `root` has a row
# for each of those `rows`, and root'root is its precision. `flat` has a column
# for each direction in which it is flat, named by its main coefficient's place.
normal_stand_in <- function(rows, coefficients) {
  p <- length(coefficients)
  combinations <- combination_matrix(rows, coefficients)
  proper <- laws_of(rows) != "flat"
  flat <- diag(p)[, !proper, drop = FALSE]
  flat <- uncombined(combinations, flat)
  own <- lengths(lapply(rows[!proper], `[[`, "coefficient")) > 0
  colnames(flat) <- ifelse(own, which(!proper), max.col(t(abs(flat)), "last"))
  list(
    rows = rows[proper], flat = flat,
    root = combinations[proper, , drop = FALSE] /
      argument_of(rows[proper], "scale", 1),
    mean = c(uncombined(combinations, argument_of(rows, "location", 0)))
  )
}

# Formats 1 and 2 kept one normal for the coefficients, and means for the rest.
priors_of <- function(spec) {
  if (!is.null(spec[["priors"]])) return(spec$priors)
  old <- spec$prior
  c(
    precision_rows(old$mean, old$precision, spec$coefficients),
    if (!is.null(spec$dispersion)) {
      list(default_dispersion_row(old$dispersion, spec))
    },
    unlist(Map(function(term, number) {
      priors <- lapply(term$prior_sd, exponential_with_mean)
      c(sd_rows(priors, term, number), cor_row(1, term, number))
    }, spec$groups, seq_along(spec$groups)), recursive = FALSE)
  )
}

default_dispersion_row <- function(mean, spec) {
  prior_row(
    exponential_with_mean(mean), "dispersion",
    parameter = spec$dispersion, on_sd = TRUE
  )
}
