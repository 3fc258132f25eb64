# The values of a family's parameters in some rows, and what is predicted from
# them.

# The values of the family's parameters but the mean, by name. Each is a vector
# of draws, or a matrix of draws by `rows` if it has a formula. Thresholds are a
# list of vectors.
parameter_values <- function(spec, draws, design, rows) {
  values <- lapply(by_name(spec$others), function(name) {
    other_values(spec, name, draws, design, rows)
  })
  if (!is.null(spec$dispersion)) {
    name <- names(parameters_of_kind(family_of(spec), "scalar"))
    values[[name]] <- dispersion_draws(spec, draws)
  }
  if (length(spec$thresholds) > 0) {
    values$thresholds <- columns_of(draw_columns(draws, spec$thresholds))
  }
  values
}

# The same, as a family's functions take them.
row_parameters <- function(spec, draws, design, rows) {
  family_arguments(family_of(spec), parameter_values(spec, draws, design, rows))
}

other_values <- function(spec, name, draws, design, rows) {
  other <- spec$others[[name]]
  if (!is.null(other$fixed)) return(rep(other$fixed, draws$n))
  draws$beta <- draw_columns(draws, linear_coefficients(spec, name))
  if (isTRUE(other$constant)) return(c(draws$beta))
  design[c("x", "offset")] <- design$others[[name]][c("x", "offset")]
  parameter_link(other$link)$inverse(
    linear_predictor(draws, design, rows, name)
  )
}

# The values for row `i` alone.
in_row <- function(values, i) {
  if (is.list(values)) return(lapply(values, in_row, i))
  if (is.matrix(values)) values[, i] else values
}

# Whether the expected response is a function of the mean's predictor alone.
has_plain_mean <- function(spec) {
  is.null(family_of(spec)[["mean"]]) && is.null(spec[["target"]])
}

# Returns a fit that predicts something else when asked for the "response": the
# chance of one `category`, a `parameter` (perhaps on another `scale`), or the
# `moment` "mean" or "variance". With `conditional`, the prediction leaves out
# the extra zeros.
aimed_at <- function(object, ...) {
  attr(object, "fit")$target <- list(...)
  object
}

# Aims a fit at the `dpar` or `category` that a user asked for.
with_target <- function(object, dpar = NULL, category = NULL) {
  spec <- fit_spec(object)
  if (!is.null(dpar) && !is.null(category)) {
    abort("Give `dpar` or `category`, not both.")
  }
  if (!is.null(dpar)) {
    known <- setdiff(names(family_of(spec)$parameters), "thresholds")
    if (!isTRUE(dpar %in% known)) {
      refuse("dpar", paste("one of", listing(quoted(known))), dpar)
    }
    return(aimed_at(object, parameter = dpar))
  }
  if (is.null(category)) return(object)
  if (is.null(spec$categories)) abort("`category` needs an ordinal model.")
  one <- is.atomic(category) && length(category) == 1
  position <- if (one) match_labels(category, spec$categories) else NA
  if (is.na(position)) {
    refuse(
      "category", paste("one of", listing(quoted(spec$categories))), category
    )
  }
  aimed_at(object, category = position)
}

glmmtmb_types <- c("conditional", "zprob", "zlink", "disp")

# Aims a fit at one of the `glmmtmb_types`. `asked` is the argument as the user
# wrote it.
with_glmmtmb_target <- function(object, type, asked) {
  family <- family_of(fit_spec(object))
  zeros <- zero_parameter(family)
  if (type == "conditional") {
    return(if (is.null(zeros)) object else aimed_at(object, conditional = TRUE))
  }
  spread <- type == "disp"
  name <- if (spread) names(parameters_of_kind(family, "scalar")) else zeros
  if (length(name) == 0) {
    abort(
      asked, " cannot be used: ", family$label, " has no ",
      if (spread) "dispersion." else "extra zeros."
    )
  }
  aimed_at(object, parameter = name, scale = if (spread) family[["sigma"]])
}

# An ordinal model's expected response is a chance for each category.
has_categories <- function(spec, type = "response") {
  type == "response" && !is.null(spec$categories) && is.null(spec[["target"]])
}

# A named list of `f()` of the fit, aimed at each category in turn.
by_category <- function(object, f) {
  categories <- fit_spec(object)$categories
  lapply(stats::setNames(seq_along(categories), categories), function(k) {
    f(aimed_at(object, category = k))
  })
}

# A function from the linear predictor of some rows to their expected responses,
# or to the fit's `target`. `type` may also be "link".
response_predictor <- function(spec, draws, design, type = "response") {
  family <- family_of(spec)
  target <- spec[["target"]]
  name <- target$parameter %||% "mu"
  if (name != "mu") return(parameter_predictor(spec, draws, design, type))
  if (type == "link") return(function(eta, rows) eta)
  if (has_plain_mean(spec) || !is.null(target$parameter)) {
    return(function(eta, rows) family$inverse_link(eta))
  }
  moment <- family[[target$moment %||% "mean"]] %||% function(mu, ...) mu
  function(eta, rows) {
    values <- parameter_values(spec, draws, design, rows)
    if (isTRUE(target$conditional)) values[[zero_parameter(family)]] <- 0
    at <- family_arguments(family, values)
    mu <- family$inverse_link(eta)
    eta[] <- if (is.null(target$category)) {
      moment(mu, at$dispersion, at$second)
    } else {
      family$probability(mu, at$second, target$category)
    }
    eta
  }
}

parameter_predictor <- function(spec, draws, design, type) {
  name <- spec$target$parameter
  declared <- family_of(spec)$parameters[[name]]
  scale <- spec$target$scale %||% identity
  if (type == "link") scale <- parameter_link(declared$link)$link
  function(eta, rows) {
    eta[] <- scale(parameter_values(spec, draws, design, rows)[[name]])
    eta
  }
}
