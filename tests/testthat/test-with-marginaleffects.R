local_marginaleffects()

test_that("predictions and their intervals come from the draws", {
  for (name in c("gaussian", "cloglog", "negbinomial")) {
    fit <- case_fit(name)
    mu <- mu_by_hand(fit, family_cases[[name]])
    table <- marginaleffects::predictions(fit)
    expect_equal(table$estimate, apply(mu, 2, median))
    expect_values(table$conf.low, apply(mu, 2, quantile, 0.025))
  }
})

test_that("average effects are those of anti_effects()", {
  data <- changed(clinics, b = as.double(clinics$o > 0))
  fits <- list(
    quick(cases > 2 ~ x + b + f, data),
    quick(count ~ x + b + f + (x | g), data, poisson,
      control_variates = FALSE, sampler = quote(anti_glmer)
    )
  )
  for (fit in fits) {
    theirs <- marginaleffects::avg_slopes(fit)
    ours <- short(anti_effects(fit, c("b", "f", "x")))
    expect_equal(theirs$estimate, ours$q50, tolerance = 1e-4)
    expect_equal(theirs$conf.high, ours$q97.5, tolerance = 1e-4)
  }
})

test_that("grids, ndraws and re.form are passed on", {
  fit <- case_fit("poisson")
  table <- suppressWarnings(marginaleffects::predictions(
    fit, marginaleffects::datagrid(model = fit, x = 0:1),
    type = "link", ndraws = 11, re.form = NA
  ))
  eta <- eta_by_hand(fit, as.data.frame(table), NULL)[spaced_rows(fit, 11), ]
  expect_equal(table$estimate, apply(eta, 2, median))
  withr::local_options(antithetic.max_gb = 1e-4)
  expect_error(marginaleffects::predictions(fit), "ndraws")
})

test_that("a fit saved in format 1 needs no data", {
  old <- saved_fits()$fits$logit
  expect_equal(
    marginaleffects::avg_comparisons(old, variables = "race")$estimate,
    short(anti_effects(old, "race"))$q50
  )
})

test_that("brms's names for arguments are honoured or refused", {
  estimates <- function(...) {
    fit <- case_fit("poisson")
    suppressWarnings(marginaleffects::predictions(fit, ...))$estimate
  }
  expect_equal(estimates(re_formula = NA), estimates(re.form = NA))
  expect_false(isTRUE(all.equal(estimates(re_formula = NA), estimates())))
  expect_error(estimates(dpar = "mu"), "`dpar`")
})

test_that("two unseen levels differ as two draws from their law do", {
  fit <- with_fixed_draws(
    case_fit("gaussian"), c(sd_h__Intercept = 1), 10
  )
  new <- changed(clinics[1, ], h = "new")
  draws <- function(level) {
    found <- marginaleffects::get_predict(
      fit, changed(new, h = level),
      allow.new.levels = TRUE
    )
    c(attr(found, "posterior_draws"))
  }
  expect_identical(draws("p"), draws("p"))
  expect_law(draws("p") - draws("q"), pnorm, 0, sqrt(2))
})

test_that("a centred term has its slope", {
  fit <- quick_glm(size ~ I(x - mean(x)), data = clinics)
  expect_equal(marginaleffects::avg_slopes(fit)$estimate, median(fit[[2]]))
})

test_that("trials, and columns outside the model, can weight and split", {
  data <- changed(clinics, n = 3 + clinics$w)
  fit <- quick(cbind(cases, n - cases) ~ x, data, subset = o > -0.1)
  used <- data[data$o > -0.1, ]
  p <- pnorm(as.matrix(fit) %*% rbind(1, used$x))
  expect_equal(
    marginaleffects::avg_predictions(fit, wts = "n")$estimate,
    median(p %*% used$n / sum(used$n))
  )
  expect_equal(
    marginaleffects::avg_predictions(fit, by = "f")$estimate[1],
    median(rowMeans(p[, used$f == "low"]))
  )
  data$x <- rev(data$x) # no longer the data that were fitted
  expect_error(marginaleffects::avg_predictions(fit, by = "f"))
})

test_that("a hypothesis is tested on the draws", {
  fit <- case_fit("gaussian", mixed = FALSE)
  withr::local_options(marginaleffects_safe = FALSE)
  found <- marginaleffects::avg_comparisons(
    fit,
    variables = "f", hypothesis = "b2 - b1 = 0"
  )
  expect_equal(found$estimate, median(fit$ftop - fit$fmid))
})
