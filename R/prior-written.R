# Reads priors as users write them: `normal(0, 1)` and the like. Those functions
# exist only inside the argument, so they mask nothing in the workspace.

prior_writers <- function() {
  laws <- lapply(prior_laws(), function(make) make())
  aliases <- unlist(unname(lapply(laws, `[[`, "aliases")))
  Filter(Negate(is.null), c(lapply(laws, `[[`, "write"), aliases))
}

# Priors of other packages that we lack.
lacking_priors <- c(
  "hs", "hs_plus", "horseshoe", "lasso", "product_normal", "R2", "R2D2",
  "dirichlet", "uniform", "weibull"
)

# The value of the argument `name` of the function whose frame is `frame`.
written_prior <- function(name, frame) {
  if (is.null(eval(call("substitute", as.name(name)), frame))) return(NULL)
  lacking <- lapply(stats::setNames(nm = lacking_priors), function(law) {
    function(...) refuse_law(name, law)
  })
  defaults <- list(
    default_prior_coef = rstanarm_default,
    default_prior_intercept = rstanarm_default
  )
  with_helpers(name, frame, c(prior_writers(), lacking, defaults))
}

# Stands in for rstanarm's default_prior_coef() and default_prior_intercept(),
# which give the same prior.
rstanarm_default <- function(family) {
  list(dist = "normal", scale = 2.5, autoscale = TRUE, default = TRUE)
}

refuse_law <- function(name, law) {
  abort(
    "`", name, "` is the prior ", ticked(paste0(law, "()")), ", which this ",
    "package lacks. It has ",
    listing(ticked(paste0(names(prior_writers()), "()")), Inf), "."
  )
}

is_prior <- function(x) {
  inherits(x, "anti_prior") || is.list(x) && is.character(x[["dist"]])
}

# Checks one prior, for a parameter of the kind `on`. NULL is flat, and a scale
# of NULL becomes `scale`.
checked_prior <- function(x, name, on, scale = 2.5) {
  if (is.null(x)) x <- new_prior("flat")
  if (!is_prior(x)) refuse(name, "a prior, such as `normal(0, 1)`", x)
  if (!inherits(x, "anti_prior")) x <- from_rstanarm(x, name)
  if (!on %in% law_of(x)$on) {
    what <- c(
      coefficient = "a coefficient", scale = "an sd or a dispersion",
      probability = "a probability, which takes `beta()`",
      covariance = "a covariance, which takes `lkj()` or `decov()`"
    )
    abort(
      "`", name, "` is ", if (x$law == "flat") "NULL" else ticked(x$law),
      ", which cannot be the prior of ", what[[on]], "."
    )
  }
  check_flag(x$autoscale, paste0(name, "$autoscale"))
  for (field in names(x$arguments)) {
    value <- x$arguments[[field]] %||% if (field == "scale") scale
    label <- paste0(name, "$", field)
    numbers <- if (field %in% c("location", "meanlog")) {
      check_numbers(value, label)
    } else {
      check_numbers(value, label, "positive and finite", is_scale)
    }
    x$arguments[[field]] <- stats::setNames(numbers, names(value))
  }
  x
}

# A positive number whose square and inverse square are finite.
is_scale <- function(x) x > 1e-150 & x < 1e150

# From the list that rstanarm's function of the same name returns. Its lkj() is
# also a prior on the sds, and so is not ours.
from_rstanarm <- function(x, name) {
  law <- if (identical(x$dist, "t")) "student_t" else x$dist[1]
  write <- prior_writers()[[law]]
  if (is.null(write)) refuse_law(name, law)
  if (law == "lkj") refuse_law(name, "rstanarm::lkj")
  if (law == "exponential") x$rate <- 1 / x$scale
  prior <- do.call(write, x[intersect(names(formals(write)), names(x))])
  prior$follows_response <- if (isTRUE(x[["default"]])) TRUE
  prior
}

# One prior for each of the `targets`. An argument has one value for all of
# them, or one for each, in order or by name.
spread_prior <- function(prior, name, targets, noun) {
  values <- Map(function(value, field) {
    # One named number, as from quantile(), is for all unless it names a target.
    for_all <- length(value) == 1 && !any(names(value) %in% targets)
    if (for_all) return(rep(unname(value), length(targets)))
    if (length(value) != length(targets)) {
      abort(
        "The ", field, " of `", name, "` has ", counted(length(value), "value"),
        ". It needs one, or one for each of ", counted(length(targets), noun),
        if (length(targets) > 0) paste0(" (", listing(targets), ")"), "."
      )
    }
    unname(value[match_names(names(value), targets, name)])
  }, prior$arguments, names(prior$arguments))
  lapply(seq_along(targets), function(i) {
    prior$arguments <- lapply(values, `[[`, i)
    prior
  })
}
