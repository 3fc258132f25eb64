lupus_x <- cbind(1, lupus$igg, lupus$iga)

# One iteration in the coefficients' own coordinates.
albert_chib <- function(beta, x, y, offset, precision, u, noise, chi_squared) {
  sign <- 2 * y - 1
  eta <- c(x %*% beta) + offset
  z <- eta - offset - sign * qnorm(u * pnorm(sign * eta))
  root <- chol(crossprod(x) + precision)
  centre <- solve(crossprod(root), crossprod(x, z))
  residual <- sum(z^2) - sum((root %*% centre)^2)
  scale <- if (is.null(chi_squared)) 1 else sqrt(chi_squared / residual)
  c(scale * centre + backsolve(root, noise))
}

replay <- function(x, y, offset, sd, k, coupling, marginal, iter) {
  p <- ncol(x)
  beta <- matrix(0.1, p, k)
  sizes <- table((seq_along(y) - 1) %/% 1024)
  for (time in seq_len(iter)) {
    u <- do.call(rbind, lapply(seq_along(sizes), function(i) {
      stream_at(settings_for(k, coupling, 1), "update", i - 1, time, sizes[i])
    }))
    normals <- settings_for(k, momentum_coupling(coupling), 1)
    z <- feed_at(normals, "normal", time, p + 1, TRUE)
    # Marsaglia and Tsang's first proposal, which these seeds accept.
    d <- length(y) / 2 - 1 / 3
    chi_squared <- if (marginal) 2 * d * (1 + z[p + 1, ] / sqrt(9 * d))^3
    beta <- vapply(seq_len(k), function(j) {
      albert_chib(
        beta[, j], x, y, offset, diag(sd^-2, p), u[, j], z[1:p, j],
        chi_squared[j]
      )
    }, numeric(p))
  }
  t(beta)
}

test_that("every path and coupling follows the sampler in plain R", {
  cases <- list(
    list(rows = 60, k = 8, coupling = "reflected", sd = Inf, offset = 0),
    list(rows = 131, k = 3, coupling = "ilhs", sd = 0.5, offset = 0),
    list(rows = 2100, k = 2, coupling = "lhs", sd = Inf, offset = 1),
    list(rows = 64, k = 17, coupling = "displacement", sd = 2, offset = 1),
    list(rows = 57, k = 4, coupling = "normal", sd = Inf, offset = 0),
    list(rows = 200, k = 1, coupling = "independent", sd = Inf, offset = 0)
  )
  for (case in cases) {
    data <- toy[rep_len(1:60, case$rows), ]
    data$o <- data$o * case$offset
    expected <- replay(
      model.matrix(~ x + f, data), data$y, data$o, case$sd, case$k,
      case$coupling, case$offset == 0, 3
    )
    for (path in cpp_simd_paths()) {
      fit <- on_path(path, anti_probit(
        y ~ x + f + offset(o), data,
        prior_sd = case$sd, k = case$k, iter = 3, warmup = 0, thin = 3,
        init = rep(0.1, 4), coupling = case$coupling, seed = 1
      ))
      expect_same_draws(fit, expected, 1e-10)
    }
  }
})

test_that("lupus has its exact means and variances, under both augmentations", {
  runs <- list(marginal = 1e5, standard = 4e6)
  for (augmentation in names(runs)) {
    if (augmentation == "standard") skip_on_cran()
    fit <- slow(anti_probit(
      disease ~ ., lupus,
      augmentation = augmentation, iter = runs[[augmentation]], warmup = 20000,
      thin = runs[[augmentation]] / 1e5, groups = 2, threads = 2, seed = 1
    ))
    expect_moments(fit, lupus_exact)
    expect_lt(max(abs(diag(vcov(fit)) / lupus_exact$sd^2 - 1)), 0.03)
  }
})

test_that("so it has under a normal prior, centred or not", {
  for (centre in list(0, c(-1, 3, 0.5))) {
    exact <- regression_exact(
      lupus_x, lupus$disease,
      prior_mean = centre, precision = diag(1 / 4, 3), reach = 8
    )
    for (augmentation in c("marginal", "standard")) {
      fit <- slow(anti_probit(
        disease ~ ., lupus,
        prior_mean = centre, prior_sd = 2, augmentation = augmentation,
        iter = 1e5, seed = 1
      ))
      expect_moments(fit, exact)
      expect_lt(max(abs(diag(vcov(fit)) / exact$sd^2 - 1)), 0.03)
    }
  }
})

test_that("the scale step is exact on the fewest trials", {
  for (y in list(1, c(1, 1), c(0, 1, 1))) {
    fit <- slow(anti_probit(y ~ 1, prior_sd = 3, iter = 1e5, seed = 1))
    x <- matrix(1, length(y))
    expect_moments(fit, regression_exact(x, y, precision = matrix(1 / 9)))
  }
})

test_that("an offset gives the posterior with that offset", {
  exact <- regression_exact(cbind(1, toy$x), toy$y, offset = toy$o)
  fit <- anti_probit(y ~ x + offset(o), toy, iter = 20000, seed = 1)
  expect_moments(fit, exact)
  expect_output(print(fit), "standard augmentation")
  expect_same_draws(
    quick(y ~ x, toy, offset = o), quick(y ~ x + offset(o), toy)
  )
})

test_that("a linear predictor of -40 or -1000 at y = 1 is drawn exactly", {
  y <- 1
  for (far in c(-40, -1000)) {
    exact <- regression_exact(matrix(1), 1, offset = far, precision = matrix(1))
    for (path in cpp_simd_paths()) {
      fit <- on_path(path, anti_probit(
        y ~ 1 + offset(far),
        prior_sd = 1, iter = 5000, seed = 1
      ))
      expect_moments(fit, exact)
    }
  }
})

test_that("intervals cover, and the stated factor is the one across fits", {
  withr::local_seed(1)
  formula <- type ~ glu + bmi
  exact <- regression_exact(
    model.matrix(formula, MASS::Pima.tr), MASS::Pima.tr$type == "Yes",
    reach = 7
  )
  repeated <- function(...) {
    lapply(1:500, function(i) summary(anti_probit(formula, MASS::Pima.tr, ...)))
  }
  tables <- repeated()
  expect_coverage(tables, exact$mean)
  across <- function(tables, column) vapply(tables, `[[`, numeric(3), column)
  variance <- function(tables) apply(across(tables, "mean"), 1, var)
  measured <- variance(tables) / variance(repeated(coupling = "independent"))
  stated <- rowMeans(across(tables, "vrf"))
  expect_within(log(stated / measured), 0, sqrt(4 / 500))
  expect_lt(max(measured), 0.03)
})

test_that("they cover on lupus too", {
  tables <- lapply(1:300, function(seed) {
    summary(slow(anti_probit(disease ~ ., lupus, iter = 5000, seed = seed)))
  })
  expect_coverage(tables, lupus_exact$mean)
})

test_that("chains start dispersed about the mode", {
  starts <- anti_probit(y ~ x, toy, k = 200, iter = 1, warmup = 0, seed = 1)
  fit <- anti_probit(y ~ x, toy, seed = 1)
  expect_equal(coef(starts), coef(fit), tolerance = 0.1)
  expect_true(all(diag(vcov(starts)) > diag(vcov(fit))))
})

test_that("an absurd start gives finite draws, and a warning while it shows", {
  run <- function(...) anti_probit(y ~ x, toy, init = c(0, 1000), seed = 1, ...)
  expect_true(all(is.finite(as.matrix(expect_silent(run())))))
  expect_warning(
    fit <- run(augmentation = "standard", iter = 30, warmup = 0),
    "not converged"
  )
  expect_true(all(is.finite(as.matrix(fit))))
  expect_error(anti_probit(y ~ x, toy, init = c(0, 1e300)), "`init`")
})

test_that("means agree with MCMCprobit, under flat and normal priors", {
  skip_on_cran()
  skip_if_not_installed("MCMCpack")
  skip_if_not_installed("AER")
  utils::data("SwissLabor", "HMDA", package = "AER", envir = environment())
  cases <- list(
    list(type == "Yes" ~ ., MASS::Pima.tr),
    list(participation == "yes" ~ ., SwissLabor),
    list(
      deny == "yes" ~ pirat + hirat + lvrat + phist + unemp + selfemp +
        insurance + afam + single + hschool, HMDA
    )
  )
  for (case in cases) {
    for (precision in c(0, 4)) {
      peer <- suppressWarnings(MCMCpack::MCMCprobit(
        case[[1]], case[[2]],
        B0 = precision, mcmc = 10000
      ))
      ours <- summary(
        anti_probit(case[[1]], case[[2]], prior_precision = precision, seed = 1)
      )
      expect_identical(ours$variable, colnames(peer))
      peer_variance <- apply(peer, 2, var) / coda::effectiveSize(peer)
      expect_within(
        ours$mean, colMeans(peer), sqrt(ours$mcse^2 + peer_variance)
      )
    }
  }
})

test_that("a tolerance continues the chains that a given length would run", {
  fit <- expect_silent(anti_probit(y ~ x, toy, tolerance = 0.03, seed = 1))
  table <- summary(fit, c(0.025, 0.975), "all")
  expect_lte(max(table$mcse_q2.5 / table$sd, table$mcse_q97.5 / table$sd), 0.03)
  iter <- max(fit$.iteration)
  expect_gt(iter, 1000)
  expect_same_draws(fit, anti_probit(y ~ x, toy, iter = iter, seed = 1))
})

test_that("a worker continues its own groups", {
  input <- regression_input(
    "anti_probit", quote(anti_probit()), environment(), y ~ x, toy,
    contrasts = NULL
  )
  run <- list(
    k = 2, warmup = 0, thin = 1, groups = 3, seed = 1, threads = 1,
    tolerance = 1
  )
  flat <- list(prior_mean = 0, prior_sd = Inf)
  spec <- regression_spec(input, binomial_family("probit"), flat)
  problem <- regression_problem(list(spec), run, as_coupling("reflected"))
  engine <- probit_engine(problem$design, NULL, TRUE)
  more <- continuation(problem$settings, engine(problem$settings), 5)
  part <- more
  part[c("first_group", "groups", "state")] <- list(1, 2, more$state[2:3])
  expect_identical(
    engine(part)$variables, lapply(engine(more)$variables, `[`, 11:30)
  )
})

test_that("only slow chains point to anti_glm(), however they are thinned", {
  for (thin in c(1, 40)) {
    run <- function(...) anti_probit(..., iter = 8000, thin = thin, seed = 1)
    expect_silent(run(y ~ x, toy))
    expect_message(
      suppressWarnings(run(disease ~ ., lupus, augmentation = "standard")),
      "anti_glm()",
      fixed = TRUE, class = "antithetic_slow_mixing"
    )
  }
})
