# A continuous response that may also be exactly 0, or exactly 0 or 1. These
# values are its masses. Each function wraps an `inner` family for the other
# values, and `mu` stays the inner family's.
#
# The data show whether a row is at a mass. So the likelihood is the product of
# the inner family's and of one or two logistic ones, and needs no kernel of its
# own.

# A share that is 0 with the chance `zi`.
with_zero <- function(inner) {
  with_masses(inner, 0, list(
    name = paste0("zero_inflated_", inner$name),
    label = sub("^a", "a zero-inflated", inner$label),
    range = list("0 or more, and below 1", function(y) y >= 0 & y < 1),
    chances = list(zi = zero_chance(mass_separation)), split = only_zeros
  ))
}

# An amount that is 0 with the chance `hu`.
positive_hurdle <- function(inner) {
  with_masses(inner, 0, list(
    name = paste0("hurdle_", tolower(inner$name)),
    label = sub("^a", "a hurdle", inner$label),
    range = list("0 or more", is_non_negative),
    chances = list(hu = zero_chance(mass_separation)), split = only_zeros
  ))
}

only_zeros <- function(second) list(mass = second, one = 0)

# A row is 0 or 1 with the chance `zoi`, and such a row is 1 with the chance
# `coi`.
with_zero_and_one <- function(inner) {
  of_ones <- replace(zero_chance(mass_separation), "of_zeros", FALSE)
  with_masses(inner, 0:1, list(
    name = paste0("zero_one_inflated_", inner$name),
    label = sub("^a", "a zero-one-inflated", inner$label),
    range = list("from 0 to 1", function(y) y >= 0 & y <= 1),
    chances = list(zoi = zero_chance(mass_separation), coi = of_ones),
    split = function(second) list(mass = second$zoi, one = second$coi)
  ))
}

# `own` has what differs between these families. Its `split(second)` gives
# `mass`, the chance that a row is at a mass, and `one`, the chance that such a
# row is 1. Its `range` has a description and a test of the allowed responses.
with_masses <- function(inner, masses, own) {
  inner_mean <- inner[["mean"]] %||% function(mu, ...) mu
  moment <- function(of_inner, second) {
    chance <- own$split(second)
    (1 - chance$mass) * of_inner + chance$mass * chance$one
  }
  # Any value that the inner family allows will do for a row at a mass.
  between <- function(y) replace(y, y %in% masses, 0.5)
  inner_spec <- function(spec) {
    spec$weights <- spec$weights * !spec$y %in% masses
    spec$counted_rows <- paste(
      "the rows whose response is not", paste(masses, collapse = " or ")
    )
    spec$others <- spec$others[!names(spec$others) %in% names(own$chances)]
    replace(spec, c("y", "repeats_rows"), list(between(spec$y), TRUE))
  }
  family <- list(
    name = own$name, synonyms = own$name, written = quoted(own$name),
    constructors = own$name, label = own$label, weights_repeat_rows = TRUE,
    parameters = c(inner$parameters, own$chances),
    read_response = function(frame) {
      read_numbers(frame, own$range[[1]], own$range[[2]])
    },
    check_response = function(spec) check_between(inner_spec(spec), masses),
    log_lik = function(eta, response, row, dispersion, second) {
      y <- response$y[row]
      chance <- own$split(second)
      inside <- list(y = between(y), weights = 1)
      response$weights[row] * where(
        y %in% masses,
        log(chance$mass) + where(y == 1, log(chance$one), log1p(-chance$one)),
        log1p(-chance$mass) + inner$log_lik(eta, inside, TRUE, dispersion)
      )
    },
    mean = function(mu, dispersion, second) {
      moment(inner_mean(mu, dispersion), second)
    },
    variance = function(mu, dispersion, second) {
      mean <- inner_mean(mu, dispersion)
      moment(inner$variance(mu, dispersion) + mean^2, second) -
        moment(mean, second)^2
    },
    simulate = function(mu, weights, dispersion, second) {
      chance <- own$split(second)
      u <- stats::runif(length(mu))
      inside <- inner$simulate(mu, 1, dispersion)
      ifelse(u < chance$mass, u < chance$mass * chance$one, inside)
    },
    location = function(response) inner$location(inner_spec(response)),
    parts = function(spec) {
      at_mass <- spec$y %in% masses
      outcomes <- list(at_mass, ifelse(at_mass, spec$y == 1, NA))
      c(
        list(list(family = inner, spec = inner_spec(spec), first = "mu")),
        lapply(seq_along(masses), function(i) {
          logistic_part(names(own$chances)[i], outcomes[[i]], spec)
        })
      )
    }
  )
  dropped <- c(names(family), "as_stats", "with_zeros", "kernel", "kernel_rows")
  c(family, inner[setdiff(names(inner), dropped)])
}

# The part of the likelihood that regresses a logical `outcome` on the predictor
# `name`. Rows whose outcome is NA get no weight.
logistic_part <- function(name, outcome, spec) {
  successes <- spec$weights * (outcome %in% TRUE)
  failures <- spec$weights * (outcome %in% FALSE)
  list(family = binomial_family(), first = name, spec = list(
    y = as.double(outcome %in% TRUE), successes = successes,
    failures = failures, weights = successes + failures,
    prior_hint = spec[["prior_hint"]]
  ))
}

mass_separation <- function(model) {
  c(model[c("successes", "failures")], cause = function(terms) {
    paste("the responses of 0 or 1 are separated from the others by", terms)
  })
}

check_between <- function(inner_spec, masses) {
  if (any(inner_spec$weights > 0)) return(invisible())
  abort(
    "The response ", ticked(names(inner_spec$frame)[1]), " is always ",
    paste(masses, collapse = " or "), ". Use `binomial()`, or check the column."
  )
}
