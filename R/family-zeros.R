# Counts with a second source of zeros, whose chance is `zi` or `hu`. Each
# function wraps a family of counts, and `mu` stays the mean of that.

# A zero may come from either source.
zero_inflated <- function(count) {
  with_zeros(count, "zero_inflated", "a zero-inflated", list(
    parameters = c(count$parameters, list(zi = zero_chance())),
    share = function(mu, dispersion, second) 1 - second,
    log_density = function(eta, y, dispersion, second) {
      counted <- log1p(-second) + count_log_density(count, eta, y, dispersion)
      either <- pmax(counted, log(second)) +
        log1p(exp(-abs(counted - log(second))))
      where(y == 0, either, counted)
    },
    simulate = function(mu, weights, dispersion, second) {
      count$simulate(mu, weights, dispersion) *
        (stats::runif(length(mu)) > second)
    },
    separation = function(model) positive_separation(model, 0)
  ))
}

# All zeros come from the second source, and the counts are cut off above 0.
hurdle <- function(count, chance = zero_chance(hurdle_separation)) {
  above_zero <- function(eta, dispersion) {
    -expm1(count_log_density(count, eta, 0, dispersion))
  }
  with_zeros(count, "hurdle", "a hurdle", list(
    parameters = c(count$parameters, list(hu = chance)),
    share = function(mu, dispersion, second) {
      (1 - second) / above_zero(log(mu), dispersion)
    },
    log_density = function(eta, y, dispersion, second) {
      counted <- count_log_density(count, eta, y, dispersion) -
        log(above_zero(eta, dispersion))
      where(y == 0, log(second), log1p(-second) + counted)
    },
    simulate = function(mu, weights, dispersion, second) {
      p <- stats::runif(length(mu)) * above_zero(log(mu), dispersion)
      pmax(count$exceeded(p, mu, dispersion), 1) *
        (stats::runif(length(mu)) > second)
    },
    separation = function(model) positive_separation(model, 1)
  ))
}

# A hurdle that no row fails. glmmTMB calls it `synonym`.
truncated <- function(count, synonym) {
  family <- hurdle(count, c(zero_chance(), fixed = 0))
  name <- paste0("truncated_", count$name)
  own <- list(
    name = name, synonyms = c(name, synonym), written = quoted(name),
    constructors = c(name, synonym), with_zeros = family$name,
    label = sub("hurdle", "zero-truncated", family$label),
    read_response = function(frame) {
      read_numbers(
        frame, "counts above 0", function(y) y > 0,
        " To model the zeros too, add `ziformula = ~1`."
      )
      read_counts(frame)
    }
  )
  replace(family, names(own), own)
}

# In `own`, `share()` is the chance of a count above 0, over that without the
# second source. Both moments are multiplied by it.
with_zeros <- function(count, prefix, words, own) {
  name <- paste0(prefix, "_", count$name)
  own <- c(own, list(
    name = name, kernel = name, synonyms = name, written = quoted(name),
    constructors = name, label = sub("^a", words, count$label),
    log_lik = function(eta, response, row, dispersion, second) {
      response$weights[row] *
        own$log_density(eta, response$y[row], dispersion, second)
    },
    mean = function(mu, dispersion, second) {
      mu * own$share(mu, dispersion, second)
    },
    variance = function(mu, dispersion, second) {
      share <- own$share(mu, dispersion, second)
      share * (count$variance(mu, dispersion) + (1 - share) * mu^2)
    },
    kernel_rows = function(rows, response) {
      c(count$kernel_rows(rows, response), list(stand_ins = by_value))
    }
  ))
  c(own, count[setdiff(names(count), c(names(own), "as_stats", "with_zeros"))])
}

zero_chance <- function(separation = NULL) {
  uniform <- list(law = "beta", shape1 = 1, shape2 = 1)
  c(
    second_of("logit", -1, uniform),
    list(of_zeros = TRUE, separation = separation)
  )
}

count_log_density <- function(count, eta, y, dispersion) {
  count$log_lik(eta, list(y = y, weights = 1), TRUE, dispersion)
}

# As ifelse(), for a `test` that may be one value for all.
where <- function(test, yes, no) {
  ifelse(rep_len(test, max(lengths(list(test, yes, no)))), yes, no)
}

# A zero stays likely whatever its mean. As the mean falls to 0, so does a count
# of at most `least`.
positive_separation <- function(model, least) {
  used <- model$weights > 0
  list(
    successes = as.double(used & model$y > least),
    failures = as.double(used & model$y > 0), rows = "the counts above 0",
    cause = function(terms) {
      paste0(
        "some counts of 1 are separated from all larger counts by ", terms,
        ", so nothing keeps their mean from falling to 0"
      )
    }
  )
}

hurdle_separation <- function(model) {
  used <- model$weights > 0
  list(
    successes = as.double(used & model$y == 0),
    failures = as.double(used & model$y > 0),
    cause = function(terms) {
      paste("the zeros are separated from the other counts by", terms)
    }
  )
}
