test_that("variables are named by their parameter, and zi may be shortened", {
  fit <- quick_glmer(
    count ~ x + (1 | g), trial, nbinom2, zi = ~ . - x, disp = ~ 0 + h
  )
  expect_equal(fit_variables(spec_of(fit), FALSE), c(
    "(Intercept)", "x", "zi_(Intercept)", paste0("shape_h", LETTERS[1:3]),
    "sd_g__Intercept", "sd_g__zi_Intercept"
  ))
  expect_true("r_g__zi[a,Intercept]" %in% names(fit))
  expect_named(ranef(fit)$g, c("(Intercept)", "zi_(Intercept)"))
  expect_output(print(fit), "zi ~ 1 \\+ \\(1 \\| g\\)\n +shape ~ 0 \\+ h")
})

test_that("a row that another formula lacks is dropped from all", {
  data <- changed(trial, o = replace(trial$o, 3, NA))
  fit <- quick_glm(score ~ x, data = data, dispformula = ~o)
  expect_equal(nobs(fit), 47)
  expect_equal(is.na(predict(fit, data[2:3, ])), c(`2` = FALSE, `3` = TRUE))
})

test_that("the draws do not depend on the threads", {
  data <- family_data("zero_inflated_negbinomial", 5000)
  data$many <- factor(rep_len(1:100, 5000))
  run <- function(threads) {
    as.matrix(quick_glmer(
      y ~ x + (1 | many), data, nbinom2, ziformula = ~ v + (1 | a),
      dispformula = ~x, threads = threads
    ))
  }
  expect_identical(run(1), run(2))
})

test_that("the priors of other parameters go by name", {
  laws <- function(...) {
    fit <- quick_glmer(count ~ (1 | g), trial, "nbinom2", ...)
    table <- prior_summary.anti_fit(fit)
    stats::setNames(table$law, table$variable)
  }
  found <- laws(
    ziformula = ~ x + (1 | g), prior = list(zi_x = cauchy(0, 1)),
    prior_group_sd = normal(0, 1), prior_aux = inv_gamma(1, 1)
  )
  expect_equal(
    unname(found[c("zi_x", "shape", "sd_g__Intercept", "sd_g__zi_Intercept")]),
    c("student_t", "inv_gamma", "normal", "exponential")
  )
  found <- laws(
    ziformula = ~1, prior_aux = list(zi = beta(2, 2), shape = gamma(2, 1))
  )
  expect_equal(unname(found[c("zi", "shape")]), c("beta", "gamma"))
})

test_that("formulas that a family cannot have are refused", {
  refused <- function(words, ...) {
    expect_refusal(anti_glm(..., data = trial), words)
  }
  refused("`ziformula` cannot be used with a linear", score ~ x, ziformula = ~1)
  refused("has no dispersion", count ~ x, poisson, dispformula = ~x)
  refused("cannot be `~0`", score ~ x, dispformula = ~0)
  refused("`ziformula` is `~0`", count ~ x, hurdle_poisson, ziformula = ~0)
  refused("cannot be `~0`", score ~ x, dispformula = ~ -1)
  refused("the response as a predictor", count ~ x, poisson, ziformula = ~count)
  suppressMessages(
    refused("not `method`", hits + 1 ~ x, cumulative, method = "probit")
  )
  refused(
    "`sigma_hC`, which only row 3", score ~ h, dispformula = ~h, subset = 1:5
  )
  refused(
    "`sigma_(Intercept)`", score ~ x, dispformula = ~x,
    prior = list(sigma_Intercept = normal(0, 1))
  )
  refused("no left side", score ~ x, dispformula = score ~ x)
  refused(
    "`dispformula` has the group term", score ~ x, dispformula = ~ (1 | g)
  )
  refused("`dispformula` has `te(x)`", score ~ x, dispformula = ~ te(x))
  refused(
    "with `dispformula`", score ~ x, dispformula = ~x, prior_dispersion = 1
  )
  refused("a probability", count ~ x, hurdle_poisson, prior_aux = normal(0, 1))
  refused("flat prior on `nu`", score ~ x, student, prior_aux = list(nu = NULL))
  refused(
    "`family$threshold`", hits + 1 ~ x,
    list(family = "cumulative", link = "logit", threshold = "equidistant")
  )
  expect_refusal(anti_stan_glm(score ~ x, "student", trial), "rstanarm's calls")
})

test_that("glmmTMB's families and formulas mean the same here", {
  suppressWarnings(skip_if_not_installed("glmmTMB"))

  data <- glmmTMB::Salamanders
  for (family in list(glmmTMB::nbinom2(), glmmTMB::truncated_nbinom2())) {
    arguments <- list(
      count ~ mined + (1 | site), data, family,
      ziformula = ~mined, dispformula = ~DOY
    )
    theirs <- unlist(glmmTMB::fixef(do.call(glmmTMB::glmmTMB, arguments)))
    ours <- do.call(anti_glmer, c(arguments, seed = 1))
    expect_lt(max(abs(coef(ours) - theirs) / sqrt(diag(vcov(ours)))), 0.7)
  }
})

test_that("update() adds and removes extra zeros without complaint", {
  fit <- anti_glm(count ~ x, poisson, trial, seed = 1)
  expect_no_warning(inflated <- update(fit, zi = ~1))
  expect_true("zi" %in% names(inflated))
  expect_no_warning(plain <- update(inflated, zi = ~ -1))
  expect_equal(as.matrix(plain), as.matrix(fit))
})

test_that("the default priors of another formula are as documented", {
  fit <- quick_glm(score ~ 1, data = trial, dispformula = ~ x + h)
  table <- prior_summary.anti_fit(fit)[2:4, ]
  expect_equal(table$location, c(log(sd(trial$score)), 0, 0))
  expect_equal(table$scale, c(2.5, 1.25 / sd(trial$x) * sqrt(48 / 47), 2.5))
})
