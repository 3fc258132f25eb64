# Samples a regression's prior alone. Each law can be drawn from directly, so
# the draws are exact and independent, however heavy its tails.

sample_prior <- function(problem) {
  settings <- problem$settings
  if (!is.null(settings$tolerance)) {
    # A normal's 2.5% quantile has an error of 2.7 sds over the root of n.
    wanted <- (2.7 / settings$tolerance)^2 / (settings$k * settings$groups)
    kept <- min(ceiling(wanted), settings$cap)
    settings$iter <- max(settings$iter, kept * settings$thin)
  }
  n <- settings$iter %/% settings$thin * settings$k * settings$groups
  values <- with_child_seed(settings$key, 0, prior_draws(problem$joint, n))
  settings$warmup <- 0
  new_draws(
    list(variables = values[problem$variables]), problem$variables, settings,
    anti_coupling("independent"),
    paste0("the prior of ", problem$label, ", drawn directly")
  )
}

# A named list with `n` draws of each variable.
prior_draws <- function(joint, n) {
  draw <- function(row) prior_quantiles(row, stats::runif(n), lower_bound(row))
  values <- flattened(lapply(joint$responses, coefficient_draws, draw, n))
  dispersion <- 1
  for (row in rows_of_class(joint$priors, "dispersion")) {
    power <- powers_of_scales(joint$parameters)[scales_under(row, joint)]
    if (!isTRUE(row$on_sd)) power <- 1
    dispersion <- values[[row$parameter]] <- draw(row)^power
  }
  for (t in seq_along(model_terms(joint))) {
    term <- model_terms(joint)[[t]]
    own <- Filter(function(row) isTRUE(row[["term"]] == t), joint$priors)
    rows <- rows_of_class(own, "sd")
    sd <- if (rows[[1]]$law == "decov") {
      dispersion * decov_draws(n, length(term$sd), rows[[1]]$arguments)
    } else {
      matrix(vapply(rows, draw, double(n)), n)
    }
    eta <- c(argument_of(rows_of_class(own, "cor"), "eta", 1), 1)[1]
    root <- lkj_root_draws(n, length(term$sd), eta)
    values <- c(values, term_draws(term, sd, root, kept_terms(joint)[t]))
  }
  values
}

coefficient_draws <- function(spec, draw, n) {
  blocks <- c(
    list(mu = c(spec$coefficients, spec$thresholds)),
    lapply(spec$others, `[[`, "coefficients")
  )
  flattened(Map(function(names, predictor) {
    rows <- coefficient_rows(spec$priors)
    rows <- rows[predictors_of(rows) == predictor]
    combined <- in_order_of_size(
      matrix(vapply(rows, draw, double(n)), n), rows, spec
    )
    beta <- uncombined(combination_matrix(rows, names), t(combined))
    stats::setNames(columns_of(t(beta)), names)
  }, blocks, names(blocks)))
}

# Independent draws of one law, once sorted, have that law given their order.
in_order_of_size <- function(draws, rows, spec) {
  own <- length(spec$coefficients) + seq_along(spec$thresholds)
  if (length(own) < 2) return(draws)
  if (!have_one_law(rows[own])) {
    abort("To sample the prior alone, give all thresholds the same prior.")
  }
  draws[, own] <- t(apply(draws[, own, drop = FALSE], 1, sort))
  draws
}

have_one_law <- function(rows) {
  length(unique(lapply(rows, `[`, c("law", "arguments")))) <= 1
}

# `root` is the Cholesky factor of the correlations in each draw.
term_draws <- function(term, sd, root, keep_effects) {
  n <- nrow(sd)
  q <- ncol(sd)
  pairs <- which(upper.tri(diag(q)), arr.ind = TRUE)
  cor <- lapply(seq_len(nrow(pairs)), function(i) {
    rowSums(matrix(root[, pairs[i, 1], ] * root[, pairs[i, 2], ], n))
  })
  values <- stats::setNames(c(columns_of(sd), cor), c(term$sd, term$cor))
  if (!keep_effects) return(values)
  z <- lapply(seq_len(q), function(j) {
    correlated_levels(term, matrix(stats::rnorm(n * length(term$levels)), n))
  })
  effects <- lapply(seq_len(q), function(a) {
    parts <- lapply(seq_len(a), function(b) root[, a, b] * z[[b]])
    columns_of(sd[, a] * Reduce(`+`, parts))
  })
  c(values, stats::setNames(unlist(effects, recursive = FALSE), term$effects))
}
