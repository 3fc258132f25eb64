# Calibration of the priors, under the families of glm().
source(file.path("bench", "calibration-of.R"), local = TRUE)
design <- data.frame(x = seq(-1, 2, length.out = 18), g = gl(6, 1, 18))

binary <- function(link) {
  list(family = stats::binomial(link), draw = function(mu, dispersion) {
    successes <- stats::rbinom(length(mu), 3, mu)
    cbind(successes, 3 - successes)
  })
}

families <- list(
  Gaussian = list(
    family = stats::gaussian(), dispersion = "sigma",
    draw = function(mu, sigma) stats::rnorm(length(mu), mu, sigma)
  ),
  Logit = binary("logit"), Probit = binary("probit"),
  Cloglog = binary("cloglog"),
  Poisson = list(
    family = stats::poisson(),
    draw = function(mu, dispersion) stats::rpois(length(mu), mu)
  ),
  `Negative binomial` = list(
    family = list(family = "negbinomial", link = "log"), dispersion = "shape",
    draw = function(mu, shape) stats::rnbinom(length(mu), shape, mu = mu)
  ),
  Gamma = list(
    family = stats::Gamma("log"), dispersion = "shape",
    draw = function(mu, shape) stats::rgamma(length(mu), shape, shape / mu)
  )
)

# Each has the prior as a user writes it, and a draw from it.
slopes <- list(
  list(prior = quote(student_t(5, 0.3, 0.4)), draw = function() {
    0.3 + 0.4 * stats::rt(1, 5)
  }),
  list(prior = quote(laplace(0, 0.3)), draw = function() {
    0.3 * (stats::rexp(1) - stats::rexp(1))
  })
)
covariances <- list(
  list(
    priors = alist(prior_group_sd = normal(0, 0.5), prior_covariance = lkj(2)),
    draw = function(dispersion) abs(stats::rnorm(2, 0, 0.5))
  ),
  list(
    priors = alist(prior_covariance = decov(2, 1.5, 3, 0.08)),
    draw = function(dispersion) {
      share <- stats::rbeta(1, 1.5, 1.5)
      size <- stats::rgamma(1, 3, scale = 0.08) * dispersion
      size * sqrt(2 * c(share, 1 - share))
    }
  )
)

# The `truth`, named as a fit's variables, and the `data`.
simulate_model <- function(family, slope, covariance) {
  b <- slope$draw()
  a <- stats::rnorm(1, 0.2, 0.5) - b * mean(design$x)
  truth <- c(`(Intercept)` = a, x = b)
  dispersion <- if (is.null(family$dispersion)) 1 else stats::rgamma(1, 6, 3)
  truth[family$dispersion] <- dispersion
  eta <- a + b * design$x
  if (!is.null(covariance)) {
    sd <- covariance$draw(dispersion)
    r <- 2 * stats::rbeta(1, 2, 2) - 1
    z <- matrix(stats::rnorm(12), 6)
    u <- cbind(sd[1] * z[, 1], sd[2] * (r * z[, 1] + sqrt(1 - r^2) * z[, 2]))
    eta <- eta + u[design$g, 1] + u[design$g, 2] * design$x
    truth <- c(
      truth, sd_g__Intercept = sd[1], sd_g__x = sd[2], cor_g__Intercept__x = r,
      `r_g[1,Intercept]` = u[1, 1], `r_g[6,x]` = u[6, 2]
    )
  }
  data <- design
  mu <- stats::make.link(family$family$link)$linkinv(eta)
  data$y <- family$draw(mu, dispersion)
  list(truth = truth, data = data)
}

ranks_of <- function(family, slope, covariance, aux) {
  model <- simulate_model(family, slope, covariance)
  mixed <- !is.null(covariance)
  fit <- hushed(do.call(if (mixed) anti_glmer else anti_glm, c(
    list(
      formula = if (mixed) y ~ x + (x | g) else y ~ x, data = model$data,
      family = family$family, prior = slope$prior, iter = 198, thin = 2,
      prior_intercept = quote(normal(0.2, 0.5)), control_variates = FALSE
    ),
    if (!is.null(family$dispersion)) list(prior_aux = aux), covariance$priors
  )))
  ranks_among(fit, model$truth)
}

calibrate <- function(name, family, slope, covariance = NULL,
                      aux = quote(gamma(6, 3))) {
  calibration_of(name, !is.null(covariance), function() {
    ranks_of(family, slope, covariance, aux)
  })
}

table <- do.call(rbind, lapply(seq_along(families), function(i) {
  of <- function(...) calibrate(names(families)[i], families[[i]], ...)
  rbind(
    of(slopes[[i %% 2 + 1]]),
    of(slopes[[2 - i %% 2]], covariances[[i %% 2 + 1]])
  )
}))

# The chains move in log(sigma). Without that Jacobian, the prior's shape would
# be less by 1.
broken <- calibrate(
  "Gaussian, without a Jacobian", families$Gaussian, slopes[[1]],
  aux = quote(gamma(5, 3))
)
publish(rbind(table, broken), "calibration")
stopifnot(min(table$p) > 0.01 / nrow(table), broken$p < 0.01)
