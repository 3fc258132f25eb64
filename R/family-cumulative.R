# The cumulative family for ordered categories: P(y <= k) = F(threshold k - mu).
# `mu` is the linear predictor itself, `second` a list of the thresholds, and a
# response the number of its category.

cumulative_family <- function(link = "logit") {
  law <- binomial_link(link)
  above <- function(mu, second) lapply(second, function(at) law$mean(mu - at))
  log_probability <- function(mu, second, category) {
    thresholds <- do.call(cbind, c(-Inf, second, Inf))
    draw <- seq_len(nrow(thresholds))
    log_between(
      law, thresholds[cbind(draw, category)] - mu,
      thresholds[cbind(draw, category + 1)] - mu
    )
  }
  list(
    name = "cumulative", link = link, kernel = paste0("cumulative_", link),
    links = c("logit", "probit"), synonyms = c("cumulative", "ordinal"),
    written = "cumulative()", constructors = "cumulative", latent = TRUE,
    parameters = list(
      mu = linear_predictor_of(link), thresholds = list(kind = "thresholds")
    ),
    label = paste("an ordinal", sub("^a ", "", law$label)),
    weights_repeat_rows = TRUE, tidy_response = tidy_numbers,
    read_response = read_categories, check_response = check_every_category,
    inverse_link = function(eta) eta, link_function = function(mu) mu,
    threshold_at = law$quantile,
    log_lik = function(eta, response, row, dispersion, second) {
      response$weights[row] * log_probability(eta, second, response$y[row])
    },
    probability = function(mu, second, category) {
      exp(log_probability(mu, second, category))
    },
    mean = function(mu, dispersion, second) 1 + Reduce(`+`, above(mu, second)),
    variance = function(mu, dispersion, second) {
      chances <- above(mu, second)
      steps <- 2 * seq_along(chances) - 1 # of the square of y - 1
      Reduce(`+`, Map(`*`, chances, steps)) - Reduce(`+`, chances)^2
    },
    simulate = function(mu, weights, dispersion, second) {
      latent <- mu + law$quantile(stats::runif(length(mu)))
      1 + Reduce(`+`, lapply(second, function(at) latent > at))
    },
    location = function(response) list(centre = 0, scale = 1),
    separation = category_separation,
    kernel_rows = function(rows, response) {
      starts <- threshold_starts(response, law$quantile)
      list(
        y = (rows$y > length(starts)) - as.double(rows$y == 1),
        start = -starts[pmax(rows$y - 1, 1)], start_weight = rows$weight / 4,
        stand_ins = by_value
      )
    }
  )
}

# log(F(high) - F(low)). The interval is reflected to lie mostly below 0, where
# F keeps all its digits.
log_between <- function(law, low, high) {
  top <- law$log_success(pmin(-low, high))
  top + log(-expm1(law$log_success(pmin(low, -high)) - top))
}

# The thresholds that fit the categories' shares without any predictor. An empty
# category counts as one row.
threshold_starts <- function(response, quantile) {
  totals <- double(length(response$thresholds) + 1)
  totals[sort(unique(response$y))] <- rowsum(response$weights, response$y)
  totals[totals == 0] <- 1
  quantile(utils::head(cumsum(totals), -1) / sum(totals))
}

read_categories <- function(frame) {
  y <- frame[[1]]
  name <- names(frame)[1]
  if (is_text(y) && !is.ordered(y)) {
    abort(
      "The response ", ticked(name), " has no order: it is ",
      if (is.factor(y)) "an unordered factor" else "text", " with the values ",
      listing(quoted(levels(y) %||% sort(distinct_text(y, name))), 8),
      ". Give it one with `ordered()` and its argument `levels`."
    )
  }
  if (is.ordered(y)) frame[[1]] <- as.integer(y)
  response <- read_numbers(
    frame, "an ordered factor, or whole numbers from 1",
    function(y) is_count(y) & y > 0.5, " `ordered()` turns numbers into one."
  )
  response$y <- round(response$y)
  check_limit(
    max(response$y), "coefficients", "The number of categories",
    "Check the response."
  )
  c(response, list(
    categories = levels(y) %||% as.character(seq_len(max(response$y)))
  ))
}

threshold_labels <- function(categories) {
  paste(utils::head(categories, -1), categories[-1], sep = "|")
}

check_every_category <- function(spec) {
  subject <- paste("The response", ticked(names(spec$frame)[1]))
  counts <- tabulate(spec$y[spec$weights > 0], length(spec$categories))
  if (any(counts == 0) && has_flat_thresholds(spec)) {
    abort(
      subject, " has no rows at ", listing(
        quoted(spec$categories[counts == 0])
      ),
      ", so the data cannot place the thresholds there. `ordered()` of it ",
      "keeps only the categories that occur. Or give the thresholds a proper ",
      "`prior_intercept`."
    )
  }
}

has_flat_thresholds <- function(spec) {
  any(vapply(spec$priors, function(row) {
    row$law == "flat" && any(row[["coefficient"]] %in% spec$thresholds)
  }, NA))
}

# The model is that of the rows of R/regression-thresholds.R.
category_separation <- function(model) {
  list(
    successes = model$successes, failures = model$failures,
    cause = function(terms) {
      paste("the categories are separated, wholly or in part, by", terms)
    }
  )
}
