# Data with a response for every family, and its models written in plain R.

clinics <- withr::with_seed(2, {
  g <- factor(rep(letters[1:8], each = 12))
  h <- factor(rep(1:6, 16))
  x <- stats::rnorm(96)
  f <- factor(sample(c("low", "mid", "top"), 96, replace = TRUE))
  eta <- 0.3 * (f == "mid") + stats::rnorm(8, 0, 0.5)[g] +
    stats::rnorm(8, 0.4, 0.3)[g] * x + stats::rnorm(6, 0, 0.3)[h]
  data.frame(
    x = x, f = f, g = g, h = h, o = stats::runif(96, -0.2, 0.2),
    w = rep_len(c(1, 2, 3, 1, 2), 96), size = eta + stats::rnorm(96, 0, 0.5),
    count = stats::rnbinom(96, 4, mu = exp(1 + eta)),
    cost = exp(eta) * stats::rgamma(96, 5, 5),
    cases = stats::rbinom(96, 4, stats::plogis(eta))
  )
})

# Each case gives the law of its `observed` column in a row of weight `w`, under
# the dispersion `d`.
binomial_case <- function(link) {
  list(
    response = quote(cbind(cases, 4 - cases)), observed = "cases",
    family = stats::binomial(link),
    log_lik = function(y, mu, w, d) stats::dbinom(w * y, w * 4, mu, log = TRUE),
    mean = function(mu, w) 4 * w * mu,
    variance = function(mu, w, d) 4 * w * mu * (1 - mu)
  )
}

family_cases <- list(
  gaussian = list(
    observed = "size", family = stats::gaussian(), dispersion = "sigma",
    log_lik = function(y, mu, w, d) stats::dnorm(y, mu, d / sqrt(w), TRUE),
    variance = function(mu, w, d) d^2 / w
  ),
  logit = binomial_case("logit"),
  probit = binomial_case("probit"),
  cloglog = binomial_case("cloglog"),
  poisson = list(
    observed = "count", family = stats::poisson(),
    log_lik = function(y, mu, w, d) w * stats::dpois(y, mu, TRUE),
    variance = function(mu, w, d) mu
  ),
  negbinomial = list(
    observed = "count", family = list(family = "negbinomial", link = "log"),
    dispersion = "shape",
    log_lik = function(y, mu, w, d) w * stats::dnbinom(y, d, , mu, TRUE),
    variance = function(mu, w, d) mu + mu^2 / d
  ),
  Gamma = list(
    observed = "cost", family = stats::Gamma("log"), dispersion = "shape",
    log_lik = function(y, mu, w, d) {
      stats::dgamma(y, w * d, w * d / mu, log = TRUE)
    },
    variance = function(mu, w, d) mu^2 / (w * d)
  )
)

# A short weighted fit with plain averages, made once for all test files.
case_fit <- local({
  made <- list()
  function(name, mixed = TRUE) {
    key <- paste(name, mixed)
    if (is.null(made[[key]])) {
      case <- family_cases[[name]]
      right <- quote(x + f + offset(o))
      if (mixed) right <- bquote(.(right) + (x | g) + (1 | h))
      made[[key]] <<- short(eval(bquote(
        .(if (mixed) quote(anti_glmer) else quote(anti_glm))(
          .(case$response %||% as.name(case$observed)) ~ .(right),
          data = clinics, family = .(case$family), weights = w, k = 4,
          iter = 50, warmup = 60, control_variates = FALSE, seed = 1
        )
      )))
    }
    made[[key]]
  }
})

# Calls `check(fit, case)` for every family, with and without group terms.
for_every_fit <- function(check) {
  for (name in names(family_cases)) {
    for (mixed in c(FALSE, TRUE)) {
      check(case_fit(name, mixed), family_cases[[name]])
    }
  }
}

# The linear predictor of a case_fit(), draws by rows, from the columns' names.
eta_by_hand <- function(fit, data = clinics, terms = c("g", "h")) {
  draws <- as.matrix(fit)
  x <- stats::model.matrix(~ x + f, data)
  eta <- x %*% t(draws[, colnames(x), drop = FALSE]) + data$o
  effect <- function(name, column) {
    names <- paste0("r_", name, "[", data[[name]], ",", column, "]")
    t(draws[, names, drop = FALSE])
  }
  if (inherits(fit, "anti_glmer")) {
    if ("g" %in% terms) {
      eta <- eta + effect("g", "Intercept") + effect("g", "x") * data$x
    }
    if ("h" %in% terms) eta <- eta + effect("h", "Intercept")
  }
  unname(t(eta))
}

mu_by_hand <- function(fit, case, ...) {
  stats::make.link(case$family$link)$linkinv(eta_by_hand(fit, ...))
}

# A column of the data, or the dispersion, in the shape of eta_by_hand().
by_draw <- function(fit, column) rep(column, each = nrow(fit))
dispersion_by_hand <- function(fit, case) fit[[case$dispersion %||% ".chain"]]

expect_values <- function(object, expected, ...) {
  expect_equal(object, expected, ignore_attr = TRUE, ...)
}

# A fit whose draws all have these values, so that its laws are known.
with_fixed_draws <- function(fit, values, copies = 20) {
  fit <- fit[rep(seq_len(nrow(fit)), copies), ]
  for (name in names(values)) fit[[name]] <- values[[name]]
  fit
}

saved_fits <- function() {
  saved <- readRDS(test_path("saved", "format-1", "results.rds"))
  list(fits = saved$draws[c("probit", "logit")], newdata = saved$newdata)
}

# A short fit from a call to glm(), with its first word changed.
quick_like <- function(call, env = parent.frame()) {
  call[[1]] <- quote(quick)
  call$sampler <- quote(anti_glm)
  eval(call, env)
}

# marginaleffects 1.0.0 calls `%||%`, which base R has only from version 4.4.
local_marginaleffects <- function(env = parent.frame()) {
  skip_if_not_installed("marginaleffects", "1.0.0")
  skip_if_not_installed("collapse", "2.0.18") # which it needs for draws
  if (getRversion() < "4.4") {
    operator <- list2env(list(`%||%` = `%||%`))
    withr::local_environment(operator, .local_envir = env)
  }
}

emm_draws <- function(grid) as.matrix(emmeans::as.mcmc.emmGrid(grid))

# A fit whose every draw has the coefficients of another package's fit.
at_estimates <- function(fit, estimates) {
  names(estimates) <- sampled_coefficients(fit_spec(fit))
  with_fixed_draws(fit, estimates, copies = 1)
}
