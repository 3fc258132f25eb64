test_that("whatever our kernels lack is named, and goes to the compiler", {
  skip_if_not_installed("brms")
  calls <- alist(
    `gp(x)` = list(y ~ gp(x)), `mo(grade)` = list(y ~ mo(grade)),
    `cs()` = list(grade ~ cs(x), family = cumulative()),
    acat = list(grade ~ x, family = acat()), `ar(` = list(y ~ ar(gr = g)),
    `cens()` = list(y | cens(won) ~ x),
    `trunc()` = list(cost | trunc(lb = 0) ~ x), `se()` = list(y | se(v) ~ x),
    `rate()` = list(count | rate(v) ~ x, family = poisson()),
    residuals = list(bf(mvbind(y, x) ~ 1) + set_rescor(TRUE)),
    nonlinear = list(
      bf(y ~ a * x, a ~ 1, nl = TRUE), prior = prior(normal(0, 1), nlpar = a)
    ),
    `group term` = list(y ~ (1 | gr(g, dist = "student"))),
    `group term` = list(y ~ (1 | mm(g, h))),
    `link \`inverse\`` = list(cost ~ x, family = Gamma()),
    `link of \`sigma\`` = list(
      bf(y ~ 1, sigma ~ x), family = brmsfamily(
        "gaussian", link_sigma = "softplus"
      )
    ),
    equidistant = list(
      grade ~ x, family = cumulative(threshold = "equidistant")
    ),
    `formula for \`disc\`` = list(
      bf(grade ~ 1, disc ~ 0 + x), family = cumulative()
    ),
    `value of \`disc\`` = list(bf(grade ~ x, disc = 2), family = cumulative()),
    lacks = list(
      I(1 + 2 * won) ~ x, family = cumulative(),
      prior = set_prior("", "Intercept")
    ),
    merged = list(grade | thres(gr = h) ~ x, family = cumulative()),
    `normal(0, 1 / k)` = list(
      y ~ x, prior = set_prior("normal(0, 1 / k)"), stanvars = stanvar(2L, "k")
    ),
    `\`b` = list(bf(y ~ x + v, decomp = "QR")),
    `of \`b\`` = list(y ~ x, prior = prior(normal(0, 1), lb = 0)),
    `of \`sigma\`` = list(
      y ~ x, prior = prior(normal(0, 1), class = sigma, ub = 5)
    ),
    `b[1] = 1` = list(y ~ x + v, prior = prior(constant(1), coef = x)),
    `normal(0, sigma)` = list(y ~ x, prior = set_prior("normal(0, sigma)")),
    `weibull(2, 1)` = list(y ~ x, prior = set_prior("weibull(2, 1)", "sigma")),
    `target += -b` = list(
      y ~ x, prior = set_prior("target += -b[1]", check = FALSE)
    ),
    `b ~` = list(y ~ x, prior = set_prior("b ~ normal(0, 1)", check = FALSE)),
    uncentred = list(bf(grade ~ x, center = FALSE), family = cumulative()),
    `value of \`nu\`` = list(bf(y ~ x, nu = 0.5), family = student()),
    stanvars = list(
      y ~ x, stanvars = stanvar(scode = "target += -b[1];", block = "model")
    )
  )
  for (i in seq_along(calls)) {
    expect_error(
      kernel_model(suppressWarnings(empty_brms_case(calls[[i]]))),
      names(calls)[i],
      fixed = TRUE, class = "antithetic_needs_compiler"
    )
  }
})

test_that("the kernels' likelihood is that of brms's own R code", {
  skip_if_not_installed("brms")
  for (case in brms_cases) {
    model <- kernel_model(shell <- empty_brms_case(case))
    problem <- standard_problem(model$responses, seed = 1)
    problem$likelihood <- ".likelihood"
    problem$settings[c("iter", "warmup", "tolerance")] <- list(1, 5, NULL)
    draws <- suppressWarnings(
      sample_regression(problem, hmc_control(0.9, NULL, NULL))
    )
    fit <- filled_brmsfit(shell, stan_variables(model, draws, problem, 0.9))
    theirs <- unname(Reduce(`+`, lapply(model$responses, function(spec) {
      resp <- if (nzchar(spec$stan$resp)) spec$stan$resp
      rowSums(brms::log_lik(fit, resp = resp))
    })))
    ours <- vapply(seq_len(nrow(draws)), function(row) {
      draw <- list(columns = unclass(draws), rows = row, n = 1)
      joint_log_lik(model$responses, draw)
    }, 0)
    expect_equal(ours, theirs)
    expect_equal(draws$.likelihood - draws$.likelihood[1], theirs - theirs[1])
  }
})

test_that("the gradient is the derivative of the density", {
  skip_if_not_installed("brms")
  withr::local_seed(1)
  for (case in utils::tail(brms_cases, 8)) {
    model <- kernel_model(empty_brms_case(case))
    problem <- standard_problem(model$responses, seed = 1)
    pieces <- settle_coordinates(regression_parts(problem))
    d <- length(pieces$metric$centre)
    x <- pieces$metric$centre + stats::rnorm(d, 0, 0.5)
    value <- function(step) posterior_at(pieces, x + diag(step, d))$value
    expect_equal(
      c(posterior_at(pieces, x)$gradient), (value(1e-5) - value(-1e-5)) / 2e-5,
      tolerance = 1e-6
    )
  }
})

test_that("our density and variables are those of brms's Stan program", {
  skip_unless_slow("brms")
  local_boost()
  for (case in brms_cases[c(2, 25)]) {
    shell <- empty_brms_case(case)
    expect_lt(
      max(brms_gaps(shell, compiling(compile_program(shell, "rstan")))), 1e-6
    )
  }
})

test_that("a stanvar is never taken for brms's own data", {
  skip_if_not_installed("brms")
  model <- kernel_model(empty_brms_case(quote(list(
    y ~ x, prior = prior(normal(0, weights)), stanvars = stanvar(10, "weights")
  ))))
  expect_identical(unique(model$responses[[1]]$weights), 1)
})
