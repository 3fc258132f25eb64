# Small models whose posteriors quadrature can give, for the tests and for the
# study of coverage.

# The sum over the rows of `log_density(row)`, which has a value for each point
# of a grid.
over_rows <- function(data, log_density) {
  Reduce(`+`, lapply(seq_len(nrow(data)), function(i) {
    log_density(data[i, , drop = FALSE])
  }))
}

graded <- data.frame(
  x = seq(-1, 2, length.out = 24),
  y = ordered(strsplit("aaacaabacaacaccbacccaccc", "")[[1]])
)

sparse_counts <- data.frame(y = 0:7, n = c(22, 3, 6, 7, 5, 3, 1, 1))

# A case has the `arguments` of anti_glm(), and those of marginal_quadrature().
# With `gap`, the third variable is taken less the second.
ordinal_case <- function(link, cdf) {
  list(
    arguments = list(y ~ x, list(family = "cumulative", link = link), graded),
    log_density = function(p) {
      cuts <- cbind(-Inf, p[, 2], p[, 2] + exp(p[, 3]), Inf)
      p[, 3] + over_rows(graded, function(row) {
        ends <- cuts[, as.integer(row$y) + 0:1, drop = FALSE] - p[, 1] * row$x
        log(cdf(ends[, 2]) - cdf(ends[, 1]))
      })
    },
    start = c(1, 0, -1), scales = list(identity, identity, exp), gap = TRUE
  )
}

zeros_case <- function(kind, count) {
  spread <- count == "negbinomial"
  list(
    arguments = list(
      y ~ 1, paste0(kind, "_", count), sparse_counts, weights = quote(n),
      prior_aux = if (spread) quote(list(shape = lognormal(1.5, 0.5)))
    ),
    log_density = function(p) {
      shape <- if (spread) exp(p[, 3]) else Inf
      chance <- function(y) stats::dnbinom(y, shape, mu = exp(p[, 1]))
      extra <- stats::plogis(p[, 2])
      rest <- (1 - extra) / if (kind == "hurdle") 1 - chance(0) else 1
      stats::dlogis(p[, 2], log = TRUE) +
        (if (spread) stats::dnorm(p[, 3], 1.5, 0.5, TRUE) else 0) +
        over_rows(sparse_counts, function(row) {
          counted <- rest * chance(row$y) * (row$y > 0 || kind != "hurdle")
          row$n * log(counted + extra * (row$y == 0))
        })
    },
    start = c(1, 0, if (spread) 1),
    scales = c(identity, stats::plogis, if (spread) exp),
    # Control variates get this mean of a Beta(23, 27) to more digits than the
    # grid does.
    second_mean = if (kind == "hurdle") 23 / 50
  )
}

quadrature_cases <- local({
  i <- 1:25
  rows <- data.frame(x = sin(i), w = rep_len(c(1, 2, 0, 3, 1), 25))
  rows$y <- 0.5 * rows$x + stats::qnorm(stats::ppoints(25))[order(cos(5 * i))]
  tailed <- data.frame(y = 2 + stats::qt(stats::ppoints(40), 2))
  skewed <- data.frame(y = stats::qgamma(stats::ppoints(48), 4, 2))
  scales <- list(identity, identity, exp)
  list(
    Lognormal = list(
      arguments = list(exp(y) ~ x, "lognormal", rows, weights = quote(w)),
      log_density = function(p) {
        p[, 3] - exp(p[, 3]) / stats::sd(rows$y[rows$w > 0]) +
          over_rows(rows, function(row) {
            mu <- p[, 1] + p[, 2] * row$x
            row$w * stats::dlnorm(exp(row$y), mu, exp(p[, 3]), TRUE)
          })
      },
      start = c(0, 0, 0), scales = scales
    ),
    `Student t` = list(
      arguments = list(y ~ 1, "student", tailed),
      log_density = function(p) {
        nu <- 1 + exp(p[, 2])
        p[, 2] + stats::dgamma(nu, 2, 0.1, log = TRUE) + p[, 3] -
          exp(p[, 3]) / stats::mad(tailed$y) + over_rows(tailed, function(row) {
          stats::dt((row$y - p[, 1]) / exp(p[, 3]), nu, log = TRUE) - p[, 3]
        })
      },
      start = c(2, 1, 0), scales = list(identity, function(t) 1 + exp(t), exp)
    ),
    `Skew normal` = list(
      arguments = list(y ~ 1, "skew_normal", skewed),
      log_density = function(p) {
        delta <- p[, 2] / sqrt(1 + p[, 2]^2)
        omega <- exp(p[, 3]) / sqrt(1 - 2 * delta^2 / pi)
        xi <- p[, 1] - omega * delta * sqrt(2 / pi)
        -p[, 2]^2 / 32 + p[, 3] - exp(p[, 3]) / stats::sd(skewed$y) +
          over_rows(skewed, function(row) {
            z <- (row$y - xi) / omega
            -z^2 / 2 - log(omega) + stats::pnorm(p[, 2] * z, log.p = TRUE)
          })
      },
      start = c(1, 3, 0), scales = scales
    ),
    Beta = list(
      arguments = list(plogis(y) ~ x, "beta", rows, weights = quote(w)),
      log_density = function(p) {
        # By default, 1 / sqrt(phi) is a standard exponential.
        -exp(-p[, 3] / 2) - p[, 3] / 2 + over_rows(rows, function(row) {
          a <- stats::plogis(p[, 1] + p[, 2] * row$x) * exp(p[, 3])
          row$w * stats::dbeta(
            stats::plogis(row$y), a, exp(p[, 3]) - a, log = TRUE
          )
        })
      },
      start = c(0, 0, 1), scales = scales
    ),
    `Ordinal logit` = ordinal_case("logit", stats::plogis),
    `Ordinal probit` = ordinal_case("probit", stats::pnorm),
    `Zero-inflated Poisson` = zeros_case("zero_inflated", "poisson"),
    `Zero-inflated negative binomial` = zeros_case(
      "zero_inflated", "negbinomial"
    ),
    `Hurdle Poisson` = zeros_case("hurdle", "poisson"),
    `Hurdle negative binomial` = zeros_case("hurdle", "negbinomial"),
    `Gaussian, formula for sigma` = list(
      arguments = list(
        y ~ 1, data = rows, dispformula = ~x, prior = quote(
          list(`sigma_(Intercept)` = normal(0, 1), sigma_x = student_t(7, 0, 2))
        )
      ),
      log_density = function(p) {
        -p[, 2]^2 / 2 + stats::dt(p[, 3] / 2, 7, log = TRUE) +
          over_rows(rows, function(row) {
            stats::dnorm(row$y, p[, 1], exp(p[, 2] + p[, 3] * row$x), TRUE)
          })
      },
      start = c(0, 0, 0.1), scales = list(identity, identity, identity)
    )
  )
})

case_exact <- function(case, ...) {
  exact <- marginal_quadrature(case$log_density, case$start, case$scales, ...)
  if (!is.null(case$second_mean)) exact$mean[2] <- case$second_mean
  exact
}

case_draws <- function(case, ...) {
  fit <- do.call(anti_glm, c(case$arguments, list(...)))
  if (isTRUE(case$gap)) fit[[3]] <- fit[[3]] - fit[[2]]
  fit
}
