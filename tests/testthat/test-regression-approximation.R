# The kernel's log-likelihood and slope for one row.
kernel_at <- function(kernel, y, eta, dispersion = 1, path = simd_path()) {
  rows <- list(kernel = kernel, y = y, weight = 1, dispersion_power = 0)
  cpp_linearise(rows, eta, 1e-9, dispersion, path)
}

test_that("the binary kernels are accurate far into both tails", {
  for (link in c("logit", "probit", "cloglog")) {
    law <- binomial_link(link)
    reach <- if (link == "cloglog") c(-400, -40, -3, 0.1, 3, 6) else NULL
    for (eta in reach %||% c(-400, -37, -8, -0.1, 2, 8, 37, 400)) {
      for (path in cpp_simd_paths()) {
        found <- lapply(c(1, -1), function(y) kernel_at(link, y, eta, 1, path))
        exact <- c(law$log_success(eta), law$log_failure(eta))
        # The value enters a sum, so its error counts beside 1.
        error <- vapply(found, `[[`, 0, "value") - exact
        expect_lt(max(abs(error) / pmax(abs(exact), 1)), 1e-11)
        log_density <- switch(link,
          logit = stats::dlogis(eta, log = TRUE),
          probit = stats::dnorm(eta, log = TRUE),
          cloglog = eta - exp(eta)
        )
        slopes <- c(1, -1) * exp(log_density - exact)
        error <- vapply(found, `[[`, 0, "slope") - slopes
        expect_lt(max(abs(error) / pmax(abs(slopes), 1e-200)), 1e-9)
      }
    }
  }
})

test_that("the count kernels are accurate for any count and dispersion", {
  for (y in c(0, 3, 1e6)) {
    eta <- log(y + 1) + c(0, 0.01)
    change <- function(kernel, dispersion) {
      value <- function(eta) kernel_at(kernel, y, eta, dispersion)$value
      diff(vapply(eta, value, 0))
    }
    poisson <- diff(stats::dpois(y, exp(eta), log = TRUE))
    expect_equal(change("poisson", 1), poisson, tolerance = 1e-8)
    expect_equal(change("negbinomial", 1e-18), poisson, tolerance = 1e-8)
    for (shape in c(0.01, 5, 1e4)) {
      exact <- diff(stats::dnbinom(y, shape, mu = exp(eta), log = TRUE))
      expect_lt(abs(change("negbinomial", 1 / shape) - exact), 1e-7)
    }
  }
})

test_that("without groups, the approximation is glm()'s", {
  for (family in list(binomial("cloglog"), poisson())) {
    data <- family_data(family, 400)
    fixed <- regression_pieces(y ~ x + offset(o), data, family)$model$fixed
    peer <- stats::glm(y ~ x + offset(o), family, data, w)
    se <- sqrt(diag(stats::vcov(peer)))
    expect_lt(max(abs(fixed$estimate - stats::coef(peer)) / se), 0.01)
    expect_equal(
      sqrt(rowSums(fixed$to_user^2)), se, tolerance = 0.05, ignore_attr = TRUE
    )
  }
})

test_that("a Newton step with sparse effects solves the dense equations", {
  withr::local_seed(4)
  data <- data.frame(
    x = stats::rnorm(900), y = stats::rnorm(900),
    a = factor(sample(150, 900, TRUE)), b = factor(sample(120, 900, TRUE))
  )
  parts <- regression_pieces(y ~ x + (x | a) + (1 | b), data, gaussian())$parts
  expect_lt(parts$layout$n_dense, 120) # so the elimination is incomplete
  variances <- as_variances(parts$layout, c(0.8, 1, 0.5, 2), 0.4)
  m <- parts$layout$n_effects
  at <- list(gamma = c(1, 2), u = stats::rnorm(m))
  normal <- normal_approximation(parts, variances, at, 0)

  design <- cbind(parts$rows$x, times_z(parts$layout$z, diag(m)))
  precision <- crossprod(design) / 0.64
  precision[-(1:2), -(1:2)] <- precision[-(1:2), -(1:2)] +
    times_precision(parts$layout, variances, diag(m))
  mean <- solve(precision, crossprod(design, data$y) / 0.64)
  expect_equal(unname(unlist(normal$mean)), c(mean), tolerance = 1e-4)
  expect_equal(
    tcrossprod(normal$root), solve(precision)[1:2, 1:2],
    tolerance = 1e-6, ignore_attr = TRUE
  )
})

test_that("no direction is far too narrow when a large factor is not exact", {
  withr::local_seed(1)
  data <- as.data.frame(lapply(c(a = 130, b = 110, c = 25, d = 5), function(n) {
    factor(sample(n, 700, TRUE, stats::rexp(n) + 0.1))
  }))
  effects <- lapply(data, function(f) stats::rnorm(nlevels(f))[f])
  data$y <- Reduce(`+`, effects) + stats::rnorm(700, 0, 0.5)
  formula <- y ~ (1 | a) + (1 | b) + (1 | c) + (1 | d)
  pieces <- regression_pieces(formula, data, gaussian())
  expect_identical(pieces$parts$layout$n_dense, 30)
  centre <- pieces$metric$centre
  effects <- -seq_along(pieces$peak$centre)
  at <- posterior_at(pieces, centre + cbind(0, diag(length(centre))))$gradient
  curvature <- (at[, 1] - at[, -1])[effects, effects]
  expect_lt(max(eigen(curvature, TRUE, TRUE)$values), 3)
})
