# Calibration of the families that glm() lacks, and of formulas for a second
# parameter. Every model has a slope, and an intercept for each of six levels.
source(file.path("bench", "calibration-of.R"), local = TRUE)
design <- data.frame(x = seq(-1.5, 1.5, length.out = 24), g = gl(6, 1, 24))
n <- nrow(design)

# One draw of a predictor's `values` in the rows, and of its `truth`.
predictor <- function(name = NULL, intercept = TRUE) {
  beta <- stats::rnorm(2, 0, 0.5) * c(intercept, 1)
  sd <- abs(stats::rnorm(1, 0, 0.5))
  u <- stats::rnorm(6, 0, sd)
  prefix <- if (is.null(name)) "" else paste0(name, "_")
  truth <- stats::setNames(c(beta, sd, u[1]), c(
    paste0(prefix, c("(Intercept)", "x")), paste0(
      "sd_g__", prefix, "Intercept"
    ),
    paste0(paste(c("r_g", name), collapse = "__"), "[1,Intercept]")
  ))
  list(
    values = beta[1] + beta[2] * design$x + u[design$g],
    truth = truth[c(intercept, TRUE, TRUE, TRUE)]
  )
}

# A parameter that is one number: a prior as a user writes it, and a draw.
positive <- list(
  prior = quote(gamma(6, 3)), draw = function() stats::rgamma(1, 6, 3)
)
chance <- list(
  prior = quote(beta(2, 5)), draw = function() stats::rbeta(1, 2, 5)
)
constants <- list(
  sigma = positive, shape = positive, zi = chance, hu = chance, zoi = chance,
  coi = chance,
  alpha = list(
    prior = quote(normal(0, 4)), draw = function() stats::rnorm(1, 0, 4)
  ),
  phi = list(
    prior = quote(lognormal(2, 0.4)), draw = function() stats::rlnorm(1, 2, 0.4)
  ),
  nu = list(
    prior = quote(exponential(0.2)), draw = function() 1 + stats::rexp(1, 0.2)
  )
)

counts <- function(eta, at) {
  stats::rnbinom(n, if (is.null(at$shape)) 1e12 else at$shape, mu = exp(eta))
}
inflated <- function(eta, at) counts(eta, at) * stats::rbinom(n, 1, 1 - at$zi)
hurdled <- function(eta, at) {
  y <- counts(eta, at)
  while (any(y == 0)) y <- ifelse(y == 0, counts(eta, at), y)
  y * stats::rbinom(n, 1, 1 - at$hu)
}
ordinal <- function(link, noise) {
  list(
    family = list(family = "cumulative", link = link), thresholds = TRUE,
    # A category may be left without rows.
    draw = function(eta, at) {
      ordered(1 + findInterval(eta + noise(n), at$thresholds), 1:4)
    }
  )
}
shares <- function(eta, at) {
  stats::rbeta(n, stats::plogis(eta) * at$phi, stats::plogis(-eta) * at$phi)
}
at_zero <- function(chance) stats::rbinom(n, 1, 1 - chance)
model <- function(family, draw, constants = NULL, formulas = NULL) {
  list(family = family, draw = draw, constants = constants, formulas = formulas)
}

models <- list(
  Lognormal = model("lognormal", function(eta, at) {
    stats::rlnorm(n, eta, at$sigma)
  }, "sigma"),
  `Student t` = model("student", function(eta, at) {
    eta + at$sigma * stats::rt(n, at$nu)
  }, c("sigma", "nu")),
  Beta = model("beta", shares, "phi"),
  `Ordinal logit` = ordinal("logit", stats::rlogis),
  `Ordinal probit` = ordinal("probit", stats::rnorm),
  `Zero-inflated Poisson` = model("zero_inflated_poisson", inflated, "zi"),
  `Zero-inflated negative binomial` = model(
    "zero_inflated_negbinomial", inflated, c("shape", "zi")
  ),
  `Hurdle Poisson` = model("hurdle_poisson", hurdled, "hu"),
  `Hurdle negative binomial, formula for hu` = model(
    "hurdle_negbinomial", hurdled, "shape", "hu"
  ),
  `Zero-inflated negative binomial, formulas for zi and shape` = model(
    "zero_inflated_negbinomial", inflated, NULL, c("zi", "shape")
  ),
  `Gaussian, formula for sigma` = model(stats::gaussian(), function(eta, at) {
    stats::rnorm(n, eta, at$sigma)
  }, NULL, "sigma"),
  `Skew normal` = model("skew_normal", function(eta, at) {
    delta <- at$alpha / sqrt(1 + at$alpha^2)
    z <- stats::rnorm(n)
    z <- ifelse(stats::rnorm(n) < at$alpha * z, z, -z) - delta * sqrt(2 / pi)
    eta + at$sigma * z / sqrt(1 - 2 * delta^2 / pi)
  }, c("sigma", "alpha")),
  `Zero-inflated beta` = model("zero_inflated_beta", function(eta, at) {
    shares(eta, at) * at_zero(at$zi)
  }, c("phi", "zi")),
  `Zero-one-inflated beta, formula for zoi` = model(
    "zero_one_inflated_beta", function(eta, at) {
      ifelse(at_zero(at$zoi) == 0, stats::rbinom(n, 1, at$coi), shares(eta, at))
    }, c("phi", "coi"), "zoi"
  ),
  `Hurdle gamma` = model("hurdle_gamma", function(eta, at) {
    stats::rgamma(n, at$shape, at$shape / exp(eta)) * at_zero(at$hu)
  }, c("shape", "hu")),
  `Hurdle lognormal` = model("hurdle_lognormal", function(eta, at) {
    stats::rlnorm(n, eta, at$sigma) * at_zero(at$hu)
  }, c("sigma", "hu"))
)

# The `truth`, the response `y`, and the further `arguments` of the call.
simulate_model <- function(model) {
  mean <- predictor(intercept = is.null(model$thresholds))
  at <- lapply(constants[model$constants], function(constant) constant$draw())
  truth <- c(mean$truth, unlist(at))
  priors <- list(x = quote(normal(0, 0.5)))
  sds <- list(g = priors$x)
  arguments <- list(prior_intercept = quote(normal(0, 0.5)))
  if (length(at) > 0) {
    laws <- lapply(constants[model$constants], `[[`, "prior")
    arguments$prior_aux <- as.call(c(quote(list), laws))
  }
  for (name in model$formulas) {
    other <- predictor(name)
    of_zeros <- name %in% c("zi", "hu", "zoi")
    at[[name]] <- (if (of_zeros) stats::plogis else exp)(other$values)
    truth <- c(truth, other$truth)
    priors[names(other$truth)[1:2]] <- sds[names(other$truth)[3]] <- priors["x"]
    arguments[[if (of_zeros) "ziformula" else "dispformula"]] <- ~ x + (1 | g)
  }
  if (!is.null(model$thresholds)) {
    at$thresholds <- sort(stats::rnorm(3))
    truth[c("1|2", "2|3", "3|4")] <- at$thresholds
    arguments$prior_intercept <- quote(normal(0, 1))
  }
  arguments$prior <- as.call(c(quote(list), priors))
  arguments$prior_group_sd <- as.call(c(quote(list), sds))
  list(truth = truth, y = model$draw(mean$values, at), arguments = arguments)
}

# Data that would be refused are drawn again. A rule that looks only at the data
# leaves the ranks uniform.
ranks_of <- function(model) {
  repeat {
    drawn <- simulate_model(model)
    below_one <- any(c("beta", "zero_inflated_beta") %in% model$family[1])
    if (!below_one || all(drawn$y < 1)) break
  }
  fit <- hushed(do.call(anti_glmer, c(drawn$arguments, list(
    formula = y ~ x + (1 | g), data = cbind(design, y = drawn$y),
    family = model$family, iter = 198, thin = 2, control_variates = FALSE
  ))))
  ranks_among(fit, drawn$truth)
}

# Among so many tests, a small p-value can be chance. A fault would show far
# more clearly in four times as many new simulations.
table <- rows_of(names(models), function(name) {
  ranks <- function() ranks_of(models[[name]])
  first <- calibration_of(name, TRUE, ranks)
  again <- if (first$p < 0.01) calibration_of(name, TRUE, ranks, 4000)$p
  cbind(first, again = c(again, NA_real_)[1])
})
publish(table, "family-calibration")
stopifnot(pmax(table$p, table$again, na.rm = TRUE) > 0.01)
