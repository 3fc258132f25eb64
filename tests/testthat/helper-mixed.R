# Exact posteriors of some mixed models, under a flat prior on the coefficients.

# The mean, sd and tail quantiles of each axis of a grid. The `axes` hold
# cell midpoints, evenly spaced; `scales` map them to the variables.
grid_summary <- function(log_density, axes, scales) {
  points <- expand.grid(axes)
  value <- do.call(log_density, unname(points))
  mass <- array(exp(value - max(value)), lengths(axes))
  summaries <- vapply(seq_along(axes), function(j) {
    axis <- axes[[j]]
    cell <- axis[2] - axis[1]
    fine <- axis[1] + cell * ((seq_len(50 * length(axis)) - 0.5) / 50 - 0.5)
    marginal <- log(apply(mass, j, sum) + 1e-300)
    density <- exp(stats::splinefun(axis, marginal)(fine))
    density <- density / sum(density)
    x <- scales[[j]](fine)
    mean <- sum(density * x)
    cdf <- cumsum(density) - density / 2
    c(
      mean = mean, sd = sqrt(sum(density * (x - mean)^2)),
      stats::setNames(
        stats::approx(cdf, x, c(0.025, 0.975), ties = "ordered")$y,
        c("q2.5", "q97.5")
      )
    )
  }, double(4))
  list(
    table = as.data.frame(t(summaries), names(axes)),
    mean_of = function(f) sum(mass * do.call(f, unname(points))) / sum(mass)
  )
}

midpoints <- function(from, to, n) from + (to - from) * (seq_len(n) - 0.5) / n

# In a balanced design the sums of squares of an analysis of variance are
# independent, each a multiple of a chi-squared variable. `expected()` lists
# their expected mean squares. The grid is over the logs of the three sds.
balanced_exact <- function(strata, expected, prior_mean, names) {
  squares <- strata[["Sum Sq"]]
  log_density <- function(...) {
    sds <- lapply(list(...), exp)
    terms <- Map(function(variance, df, squares) {
      -(df * log(variance) + squares / variance) / 2
    }, do.call(expected, sds), strata$Df, squares)
    Reduce(`+`, c(terms, list(...))) - Reduce(`+`, sds) / prior_mean
  }
  sigma <- log(utils::tail(strata[["Mean Sq"]], 1)) / 2
  axes <- list(
    midpoints(sigma - 0.8, sigma + 0.8, 30), midpoints(-9, 3.5, 90),
    midpoints(-9, 3.5, 90)
  )
  grid_summary(log_density, stats::setNames(axes, names), c(exp, exp, exp))
}

# Eight levels of `a`, six of `b`, and two rows in each cell.
balanced_data <- function(sd_a, sd_b, nested = FALSE) {
  withr::local_seed(11)
  data <- expand.grid(row = 1:2, b = gl(6, 1), a = gl(8, 1))
  if (nested) data$b <- interaction(data$b, data$a)
  data$y <- 3 + sd_a * stats::rnorm(8)[data$a] +
    sd_b * stats::rnorm(nlevels(data$b))[data$b] + stats::rnorm(96)
  data
}

# For y ~ (1 | a) + (1 | b). The intercept is normal given the sds.
two_factor_exact <- function(data) {
  per_b <- 96 / nlevels(data$b)
  nested <- nlevels(data$b) == 48
  exact <- balanced_exact(
    stats::anova(stats::lm(y ~ a + b, data)),
    function(sigma, a, b) {
      list(
        sigma^2 + 12 * a^2 + nested * per_b * b^2, sigma^2 + per_b * b^2,
        sigma^2
      )
    },
    stats::sd(data$y), c("sigma", "sd_a__Intercept", "sd_b__Intercept")
  )
  variance <- exact$mean_of(function(sigma, a, b) {
    exp(2 * sigma) / 96 + exp(2 * a) / 8 + exp(2 * b) / nlevels(data$b)
  })
  rbind(exact$table, "(Intercept)" = c(mean(data$y), sqrt(variance), NA, NA))
}

# For y ~ x + (x | g), where every level has the same values of x. The levels'
# least-squares lines are then independent normals about the coefficients.
slopes_exact <- function(data) {
  fits <- lapply(split(data, data$g), stats::lm, formula = y ~ x)
  lines <- t(vapply(fits, stats::coef, double(2)))
  n_levels <- nrow(lines)
  scatter <- (n_levels - 1) * stats::cov(lines)
  unscaled <- summary(fits[[1]])$cov.unscaled
  squares <- sum(vapply(fits, stats::deviance, 0))
  df <- nrow(data) - 2 * n_levels
  priors <- stats::sd(data$y) / c(1, 1, stats::sd(data$x))
  log_density <- function(log_sigma, log_a, log_b, angle) {
    sigma <- exp(log_sigma)
    a <- exp(log_a)
    b <- exp(log_b)
    v11 <- a^2 + sigma^2 * unscaled[1, 1]
    v22 <- b^2 + sigma^2 * unscaled[2, 2]
    v12 <- sin(angle) * a * b + sigma^2 * unscaled[1, 2]
    det <- v11 * v22 - v12^2
    trace <- v22 * scatter[1, 1] + v11 * scatter[2, 2] - 2 * v12 * scatter[1, 2]
    log_sigma + log_a + log_b + log(cos(angle)) -
      sigma / priors[1] - a / priors[2] - b / priors[3] - df * log_sigma -
      (squares / sigma^2 + (n_levels - 1) * log(det) + trace / det) / 2
  }
  around <- function(x, below, above, n) {
    midpoints(log(x) / 2 - below, log(x) / 2 + above, n)
  }
  axes <- list(
    sigma = around(squares / df, 0.4, 0.4, 14),
    sd_g__Intercept = around(stats::var(lines[, 1]), 3, 1.3, 36),
    sd_g__x = around(stats::var(lines[, 2]), 2, 1.3, 28),
    cor_g__Intercept__x = midpoints(-pi / 2, pi / 2, 40)
  )
  grid_summary(log_density, axes, c(exp, exp, exp, sin))$table
}

slopes_data <- function() {
  withr::local_seed(5)
  data <- expand.grid(x = 0:7, g = gl(16, 1))
  intercepts <- stats::rnorm(16, 0, 2)
  slopes <- 0.15 * intercepts + stats::rnorm(16, 0, 0.5)
  data$y <- 1 + intercepts[data$g] + (0.5 + slopes[data$g]) * data$x +
    stats::rnorm(128)
  data
}

# Twenty levels of six trials. Some have no success.
binary_levels <- function() {
  successes <- rep(0:6, c(5, 4, 4, 3, 2, 1, 1))
  data.frame(g = factor(1:20), successes = successes, failures = 6 - successes)
}

# For cbind(successes, failures) ~ (1 | g). Each level's effect is integrated
# out by the midpoint rule.
binary_levels_exact <- function(data) {
  t <- midpoints(-7, 7, 120)
  counts <- table(data$successes)
  log_density <- function(intercept, root_sd) {
    eta <- intercept + outer(root_sd^2, t)
    total <- log(root_sd) - root_sd^2
    for (s in as.integer(names(counts))) {
      likelihood <- stats::dbinom(s, 6, stats::plogis(eta)) %*% stats::dnorm(t)
      total <- total + counts[[as.character(s)]] * log(c(likelihood))
    }
    total
  }
  axes <- list(
    "(Intercept)" = midpoints(-4.5, 2.5, 50),
    sd_g__Intercept = midpoints(0, 2.4, 50)
  )
  grid_summary(log_density, axes, c(identity, function(x) x^2))$table
}

# `exact` has a row for each variable, and NA for what is not known.
expect_posterior <- function(fit, exact) {
  table <- anti_summary(
    fit, c(0.025, 0.975), "all",
    variables = rownames(exact)
  )
  for (name in names(exact)) {
    known <- !is.na(exact[[name]])
    se <- table[[if (name == "mean") "mcse" else paste0("mcse_", name)]]
    # The grids are accurate to about a thousandth of an sd.
    se <- sqrt(se^2 + (0.001 * exact$sd)^2)
    expect_within(table[[name]][known], exact[[name]][known], se[known])
  }
}

# The pieces of sample_regression(), for tests of them.
regression_pieces <- function(formula, data, family, sd = Inf, ...,
                              ziformula = NULL, dispformula = NULL) {
  call <- quote(anti_glmer(formula = formula, data = data, weights = w))
  if (is.null(data$w)) call$weights <- NULL
  input <- regression_input(
    "anti_glmer", call, environment(), formula, data,
    contrasts = NULL, split = function(x) mixed_formula(x, FALSE), knots = NULL
  )
  force(family)
  model <- family_and_formulas(environment(), environment(), input, TRUE)
  input$others <- model$others
  given <- list(prior_mean = 0.1 * is.finite(sd), prior_sd = sd, ...)
  spec <- regression_spec(input, model$family, given)
  problem <- standard_problem(list(spec), seed = 1)
  parts <- regression_parts(problem)
  c(list(problem = problem, parts = parts), settle_coordinates(parts))
}

# Evaluates the sampler's density at the columns of `x`.
posterior_at <- function(pieces, x, path = simd_path()) {
  cpp_evaluate_posterior(cpp_open_posterior(pieces$model, path), as.matrix(x))
}

every_family <- list(
  stats::gaussian(), stats::binomial("logit"), stats::binomial("probit"),
  stats::binomial("cloglog"), stats::poisson(), "negbinomial",
  stats::Gamma("log"), "lognormal", "student", "beta", "cumulative",
  list(family = "cumulative", link = "probit"), "zero_inflated_poisson",
  "zero_inflated_negbinomial", "hurdle_poisson", "hurdle_negbinomial",
  "truncated_poisson", "truncated_negbinomial", "zero_inflated_beta",
  "zero_one_inflated_beta", "hurdle_gamma", "hurdle_lognormal", "skew_normal"
)

# Unbalanced data for any family, with weights `w` and an offset `o`.
family_data <- function(family, n = 60) {
  withr::local_seed(3)
  family <- as_family(family, environment())
  data <- data.frame(
    x = stats::rnorm(n), v = stats::runif(n), o = stats::runif(n, -0.3, 0.3),
    a = factor(sample(5, n, TRUE)), b = factor(sample(3, n, TRUE)),
    w = sample(0:3, n, TRUE, c(1, 4, 4, 4))
  )
  eta <- 0.3 + 0.5 * data$x + data$o + stats::rnorm(5, 0, 0.5)[data$a]
  second <- switch(family$name,
    student = 4, skew_normal = 3, cumulative = list(-0.5, 0.2, 1),
    truncated_poisson = 0, truncated_negbinomial = 0,
    zero_one_inflated_beta = list(zoi = 0.3, coi = 0.4), 0.3
  )
  data$y <- family$simulate(
    family$inverse_link(eta), pmax(data$w, 1), 2, second
  )
  if (family$name == "binomial") data$y <- data$y / pmax(data$w, 1)
  data
}
