# Draws of R-squared. A binomial model is on the scale of counts, and an ordinal
# one on that of its categories' numbers.

# What turns a row's mean and unit variance into those of its response,
# and the number of rows that it stands for.
row_factors <- function(spec, rows) {
  weights <- spec$weights[rows]
  ones <- rep(1, length(rows))
  if (has_trials(spec)) {
    list(mean = weights, variance = weights, count = ones)
  } else if (isTRUE(family_of(spec)$weights_repeat_rows)) {
    list(mean = ones, variance = ones, count = weights)
  } else {
    list(mean = ones, variance = 1 / weights, count = ones)
  }
}

explained_shares <- function(object, ndraws = NULL, re_form = NULL) {
  if (is.null(re_form)) {
    check_effects_kept(
      fit_spec(object), "R-squared", " Or leave them out with `re.form = NA`."
    )
  }
  if (is.null(ndraws)) object <- enough_draws(object, nobs.anti_fit(object))
  model <- pointwise_model(object, spaced_rows(object, ndraws), NULL, re_form)
  draws <- model$draws
  origin <- NULL # sums of squares about 0 could lose every digit
  sums <- 0
  moment <- function(name) {
    spec <- fit_spec(aimed_at(object, moment = name))
    response_predictor(spec, draws, model$design)
  }
  for (rows in row_blocks(model$used, draws$n)) {
    eta <- linear_predictor(draws, model$design, rows)
    mu <- moment("mean")(eta, rows)
    factors <- row_factors(model$response, rows)
    noise <- moment("variance")(eta, rows) %*% (
      factors$variance * factors$count
    )
    mu <- mu * rep(factors$mean, each = draws$n)
    origin <- origin %||% mu[, 1]
    mu <- mu - origin
    sums <- sums + cbind(mu %*% factors$count, mu^2 %*% factors$count, noise)
  }
  n <- sum(row_factors(model$response, model$used)$count)
  explained <- (sums[, 2] - sums[, 1]^2 / n) / (n - 1)
  explained / (explained + sums[, 3] / n)
}

left_out_shares <- function(object, replicates = 4000) {
  check_fitted_to_rows(fit_spec(object))
  object <- enough_draws(object, nobs.anti_fit(object))
  model <- pointwise_model(object, NULL)
  blocks <- row_blocks(model$used, model$draws$n)
  expected <- response_predictor(model$spec, model$draws, model$design)
  predicted <- unlist(lapply(blocks, function(rows) {
    eta <- linear_predictor(model$draws, model$design, rows)
    ratios <- -block_log_lik(model, eta, rows)
    smoothed <- loo::psis(ratios, r_eff = rep(1, length(rows)), cores = 1)
    shares <- stats::weights(smoothed, log = FALSE)
    colSums(shares * expected(eta, rows)) *
      row_factors(model$response, rows)$mean
  }))
  y <- observed_response(model$response)[model$used]
  counts <- row_factors(model$response, model$used)$count
  spread <- function(x, w) sum(w * (x - sum(w * x))^2)
  vapply(seq_len(replicates), function(i) {
    w <- proportions(stats::rgamma(length(y), counts))
    max(1 - spread(y - predicted, w) / spread(y, w), -1)
  }, 0)
}
