# From the prior arguments of an rstanarm call to rows, by rstanarm's rules.
# ?anti_stan_glm states them.

# The arguments that the user gave to the function whose frame is `frame`.
rstanarm_arguments <- function(frame) {
  names <- c("prior", "prior_intercept", "prior_aux", "prior_covariance")
  given <- given_arguments(names, frame)
  c(
    lapply(stats::setNames(nm = given), written_prior, frame),
    mget(c("prior_PD", "QR", "sparse"), frame)
  )
}

rstanarm_priors <- function(given, spec, x) {
  family <- family_of(spec)
  check_like_rstanarm(spec, x, family)
  normal <- isTRUE(family$normal_errors)
  unit <- if (normal) spread_of(spec$y) else 1
  intercept <- attr(x, "assign") == 0
  present <- c(
    prior = !all(intercept), prior_intercept = any(intercept),
    prior_aux = !is.null(spec$dispersion)
  )
  written <- names(which(lengths(given) > 0))
  for (name in intersect(names(which(!present)), written)) {
    warn("`", name, "` is not used: the model has no parameter of its kind.")
  }
  defaults <- list(
    prior = rstanarm_default(), prior_intercept = rstanarm_default(),
    prior_aux = new_prior("exponential", rate = 1, autoscale = TRUE),
    prior_covariance = decov_law()$write()
  )
  given <- c(given, defaults[setdiff(names(defaults), names(given))])
  centred <- any(intercept) && !check_flag(given$sparse, "sparse")
  means <- if (centred) colMeans(x) else as.double(intercept)
  widened <- function(prior, factor) {
    stretched(autoscaled(prior, factor), family$rstanarm_widening %||% 1)
  }
  c(
    if (any(intercept)) {
      name <- spec$coefficients[1]
      prior <- intercept_prior(
        given[["prior_intercept"]], spec, family$location(spec)
      )
      prior <- widened(prior, unit)
      row <- if (centred) intercept_row(prior, name, means)
      list(row %||% prior_row(prior, "b", coefficient = name))
    },
    rstanarm_slope_rows(given, x, means, function(prior, spread) {
      widened(prior, unit / spread)
    }),
    rstanarm_aux_row(given[["prior_aux"]], spec, unit),
    rstanarm_term_rows(given[["prior_covariance"]], spec$groups)
  )
}

check_like_rstanarm <- function(spec, x, family) {
  if (isTRUE(family$continuous) && any(spec$weights != 1)) {
    abort(
      "`weights` cannot be used here for ", family$label, ", since rstanarm's ",
      "results with them do not follow `glm()`. `anti_glm()` and ",
      "`anti_glmer()` take them as `glm()` does, with the same priors."
    )
  }
  if (length(spec$groups) > 0 && ncol(x) > 0) {
    root <- cpp_root(x, rep(1, nrow(x)), matrix(0, 0, ncol(x)))
    refuse_if_aliased(
      aliased(root, colnames(x), 1e-7), "a proper prior in `anti_glmer()`"
    )
  }
  constant <- vapply(seq_len(ncol(x)), function(j) {
    x[1, j] != 1 && all(x[, j] == x[1, j])
  }, NA)
  if (any(constant)) {
    warn(
      "These columns are constant: ", listing(ticked(colnames(x)[constant])),
      ". rstanarm would drop them. Here they stay, and keep their priors."
    )
  }
}

# `scaled(prior, spread)` gives the prior for a column with that sd.
rstanarm_slope_rows <- function(given, x, means, scaled) {
  slopes <- which(attr(x, "assign") != 0)
  names <- colnames(x)[slopes]
  written <- given[["prior"]]
  if (length(written) == 0) written <- new_prior("flat")
  if (length(slopes) == 0 && is_prior(written)) return(NULL)
  priors <- assign_priors(written, "prior", "coefficient", names, "slope")
  priors <- lapply(priors, function(prior) {
    prior <- prior %||%
      checked_prior(rstanarm_default(), "prior", "coefficient")
    if (prior$law == "student_t" && prior$arguments$df >= 1) {
      prior$law <- "series_t"
    }
    prior
  })
  if (!check_flag(given$QR, "QR")) {
    return(Map(function(prior, j) {
      spread <- if (any(x[, j] != x[1, j])) stats::sd(x[, j]) else 1
      prior_row(scaled(prior, spread), "b", coefficient = colnames(x)[j])
    }, priors, slopes))
  }
  # With X = QR, the priors are on R beta, divided by a constant.
  decomposition <- qr(sweep(x[, slopes, drop = FALSE], 2, means[slopes]))
  if (decomposition$rank < length(slopes)) {
    abort("`QR = TRUE` cannot be used when columns are aliased.")
  }
  r <- qr.R(decomposition)
  lapply(seq_along(slopes), function(i) {
    size <- if (priors[[i]]$autoscale) sqrt(nrow(x) - 1) else r[length(r)]
    weights <- replace(double(ncol(x)), slopes, r[i, ] / size)
    prior_row(scaled(priors[[i]], 1), "combination", weights = weights)
  })
}

rstanarm_aux_row <- function(given, spec, unit) {
  if (is.null(spec$dispersion)) return(NULL)
  prior <- single_prior(given, "prior_aux", "scale", spec$dispersion, scale = 1)
  if (isTRUE(prior$arguments[["location"]] != 0)) {
    abort(
      "The location of `prior_aux` must be 0, not ", prior$arguments$location,
      ". rstanarm would allow no smaller ", ticked(spec$dispersion), " than ",
      "that. `anti_glm()` and `anti_glmer()` take the law cut at 0."
    )
  }
  prior <- autoscaled(prior, unit)
  list(prior_row(prior, "dispersion", parameter = spec$dispersion))
}

# A vector of values follows lme4's order of the terms.
rstanarm_term_rows <- function(given, terms) {
  if (length(terms) == 0) return(NULL)
  name <- "prior_covariance"
  prior <- checked_prior(given, name, "covariance")
  if (prior$law != "decov") {
    abort("`", name, "` must be `decov()` here. `anti_glmer()` takes `lkj()`.")
  }
  check_length(prior$arguments$concentration, paste0(name, "$concentration"), 1)
  sizes <- lengths(lapply(terms, `[[`, "levels"))
  order <- if (is.unsorted(-sizes)) rev(order(sizes)) else seq_along(terms)
  labels <- vapply(terms[order], `[[`, "", "label")
  correlated <- lengths(lapply(terms[order], `[[`, "cor")) > 0
  eta <- prior$arguments$regularization
  if (length(eta) > 1) {
    check_length(eta, paste0(name, "$regularization"), sum(correlated))
    prior$arguments$regularization <- replace(
      rep(1, length(terms)), correlated, eta
    )
  }
  priors <- spread_prior(prior, name, labels, "group term")[order(order)]
  unlist(Map(decov_rows, priors, terms, seq_along(terms)), recursive = FALSE)
}

# rstanarm has no default priors for the other families.
rstanarm_family <- function(family) {
  shared <- c("gaussian", "binomial", "poisson", "negbinomial", "Gamma")
  if (family$name %in% shared) return(family)
  abort(
    "`family` is ", ticked(family$written), ", which is not supported in ",
    "rstanarm's calls. Use `anti_glm()` or `anti_glmer()`."
  )
}
