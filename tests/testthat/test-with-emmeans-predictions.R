skip_if_not_installed("emmeans")

test_that("`epred` gives the expected response of every family", {
  laws <- lapply(every_family, as_family, environment())
  expect_setequal(vapply(laws, `[[`, "", "name"), names(family_makers()))
  for (law in laws) {
    family <- list(family = law$name, link = law$link)
    data <- family_data(family)
    spread <- length(parameters_of_kind(law, "scalar")) > 0
    fit <- suppressMessages(quick_glmer(
      y ~ b + poly(x, 2) + offset(o) + (1 | a), data, family,
      weights = w, offset = v / 2, prior_sd = "auto", k = 2,
      ziformula = if (!is.null(zero_parameter(law))) ~ v + offset(o),
      dispformula = if (spread) ~ v + (1 | a)
    ))
    at <- list(x = 0:1, o = 0.2, v = 0.7)
    cells <- do.call(expand.grid, c(list(b = levels(data$b)), at))
    expected <- function(cells, ...) {
      matrix(posterior_epred.anti_fit(fit, cells, ...), nrow(fit))
    }
    grid <- emmeans::ref_grid(fit, at = at, epred = TRUE)
    expect_values(emm_draws(grid), expected(cells, re.form = NA))

    # The average over the levels is taken on the scale of the response.
    means <- emmeans::emmeans(
      fit, c("b", "x", if (isTRUE(law$latent)) "rep.meas"),
      at = at, epred = TRUE, re_formula = NULL
    )
    by_level <- lapply(levels(data$a), function(a) expected(cbind(cells, a)))
    expect_values(emm_draws(means), Reduce(`+`, by_level) / 5)
  }
})

test_that("a table says when undoing the link is not the expected response", {
  fit <- suppressMessages(
    quick_glm(cost ~ h, "lognormal", trial, dispformula = ~ h + x)
  )
  notes <- function(fit, ...) {
    toString(attr(summary(emmeans::emmeans(fit, "h", ...)), "mesg"))
  }
  expect_match(notes(fit, type = "response"), "epred = TRUE")
  expect_match(notes(fit, regrid = "response"), "epred = TRUE")
  expect_no_match(notes(fit, epred = TRUE), "epred")
  expect_no_match(notes(quick_glm(count ~ h, poisson, trial)), "epred")

  trend <- emmeans::emtrends(fit, "h", "x", epred = TRUE, delta.var = 1e-6)
  sigma <- exp(fit$`sigma_(Intercept)` + fit$sigma_x * mean(trial$x))
  expect_values(
    emm_draws(trend)[, 1], exp(fit[[1]] + sigma^2 / 2) * sigma^2 * fit$sigma_x,
    tolerance = 1e-4
  )
})

test_that("`dpar` and `re_formula` choose a predictor and its terms", {
  data <- changed(trial, g = as.integer(trial$g))
  fit <- quick_glmer(
    log(cost) ~ x + (1 | h), data, student, dispformula = ~ o + (1 | g)
  )
  grid <- emmeans::ref_grid(fit, dpar = "sigma", re_formula = NULL, ndraws = 9)
  cells <- data.frame(x = 0, h = "A", o = mean(data$o), g = 1:8)
  sigma <- posterior_epred.anti_fit(fit, cells, 9, dpar = "sigma")
  expect_named(grid@levels, c("o", "g"))
  expect_values(emm_draws(emmeans::regrid(grid)), sigma)
  nu <- emmeans::ref_grid(fit, dpar = "nu")
  expect_values(c(emm_draws(emmeans::regrid(nu))), fit$nu)

  levels <- emmeans::emmeans(fit, "h", re_formula = ~ (1 | h), at = list(x = 0))
  expect_values(emm_draws(levels)[, 2], fit[[1]] + fit$`r_h[B,Intercept]`)
  unseen <- function(...) {
    emmeans::ref_grid(fit, re_formula = ~ (1 | h), at = list(h = "Z"), ...)
  }
  expect_refusal(unseen(), "\"Z\"")
  expect_identical(ncol(emm_draws(unseen(allow_new_levels = TRUE))), 1L)
})

test_that("`mode` is that of polr()", {
  data <- changed(trial, y = ordered(pmin(trial$hits, 2) + 1))
  theirs <- MASS::polr(y ~ x + h, data, Hess = TRUE)
  fit <- quick_glm(y ~ x + h, cumulative(), data)
  fit <- at_estimates(fit, c(coef(theirs), theirs$zeta))
  modes <- c(
    "latent", "linear.predictor", "cum.prob", "exc.prob", "prob", "mean.class"
  )
  for (mode in modes) {
    by <- c("h", switch(mode, latent = , mean.class = NULL, prob = "y", "cut"))
    means <- lapply(list(fit, theirs), function(model) {
      summary(emmeans::emmeans(model, by, mode = mode), type = "response")
    })
    column <- length(by) + 1
    expect_equal(means[[1]][[column]], means[[2]][[column]], info = mode)
  }
})

test_that("`component` is that of glmmTMB", {
  suppressWarnings(skip_if_not_installed("glmmTMB", "1.1.9"))
  arguments <- list(
    count ~ h + x,
    data = trial, family = glmmTMB::truncated_nbinom2(),
    ziformula = ~ h + o, dispformula = ~h
  )
  theirs <- suppressWarnings(do.call(glmmTMB::glmmTMB, arguments))
  fit <- do.call(quick_glm, c(arguments, prior_sd = "auto"))
  fit <- at_estimates(fit, unlist(glmmTMB::fixef(theirs)))
  for (component in c("cond", "zi", "disp", "response", "cmean")) {
    means <- lapply(list(fit, theirs), function(model) {
      means <- emmeans::emmeans(model, "h", component = component)
      summary(means, type = "response")[[2]]
    })
    expect_equal(means[[1]], means[[2]], info = component)
  }
})
