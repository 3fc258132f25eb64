skip_if_not_installed("emmeans")

test_that("marginal means are computed on the draws, for every family", {
  cells <- data.frame(
    f = factor(levels(clinics$f)), x = mean(clinics$x), o = mean(clinics$o)
  )
  for_every_fit(function(fit, case) {
    grid <- emmeans::emmeans(fit, "f")
    expect_values(emm_draws(grid), eta_by_hand(fit, cells, NULL))
    expect_equal(
      summary(grid, type = "response")[[2]],
      apply(mu_by_hand(fit, case, cells, NULL), 2, median),
      tolerance = 1e-4
    )
  })
})

test_that("the grid is the one that emmeans builds for glm()", {
  degree <- 2
  data <- changed(
    clinics,
    word = as.character(clinics$f), rank = ordered(clinics$h),
    x = replace(clinics$x, 2, NA), low = clinics$f != "top",
    flag = clinics$o > 0, share = clinics$cases / (3 + clinics$w)
  )
  calls <- expression(
    glm(count ~ word * poly(o, degree) + x, poisson, data, subset = low),
    glm(count ~ word + rank + flag + factor(w), poisson, data),
    glm(count ~ word + flag, poisson, data, offset = o),
    glm(log(cost) ~ word + scale(x), gaussian, data, weights = w),
    glm(share ~ word + log(w), binomial, data,
      weights = 3 + w, contrasts = list(word = "contr.sum")
    )
  )
  for (call in calls) {
    ours <- quick_like(call)
    grids <- lapply(list(ours, eval(call)), function(fit) {
      suppressMessages(
        emmeans::emmeans(fit, "word", weights = "prop", params = "degree")
      )
    })
    expect_equal(grids[[1]]@linfct, grids[[2]]@linfct)
    expect_equal(grids[[1]]@grid, grids[[2]]@grid)
    expect_identical(grids[[1]]@misc$tran, grids[[2]]@misc$tran)
  }
})

test_that("trends, contrasts and ndraws use the draws too", {
  fit <- quick(count ~ x + f, poisson, clinics, sampler = quote(anti_glm))
  trend <- emmeans::emtrends(fit, ~1, "x", ndraws = 20)
  expect_values(c(emm_draws(trend)), fit$x[spaced_rows(fit, 20)])
  differences <- emm_draws(pairs(emmeans::emmeans(fit, "f")))
  expect_values(differences[, 3], fit$fmid - fit$ftop)
})

test_that("a fit saved in format 1 needs no data", {
  old <- saved_fits()$fits$probit
  means <- emmeans::emmeans(old, "race", nesting = NULL)
  differences <- emm_draws(pairs(means))
  expect_values(differences[, 1], -old$race2)
})

# Older versions average an offset in another way, and fail on a trend under
# one.
skip_if_old <- function() skip_if_not_installed("emmeans", "1.10.0")

trend_draws <- function(fit) c(emm_draws(emmeans::emtrends(fit, ~1, "x")))

test_that("an offset counts, wherever it is written", {
  skip_if_old()
  data <- changed(clinics, days = 100 * exp(clinics$o))
  calls <- expression(
    glm(count ~ f + x, poisson, data, offset = log(days)),
    glm(count ~ f + I(x + 0), poisson, data, offset = log(days)),
    glm(count ~ f + x + offset(log(days)), poisson, data)
  )
  for (call in calls) {
    fit <- quick_like(call)
    first <- function(...) emm_draws(emmeans::emmeans(fit, "f", ...))[, 1]
    rate <- fit[[1]] + fit[[4]] * mean(data$x)
    # emmeans averages the argument, but takes a term at its column's average.
    days <- if (is.null(call$offset)) mean(data$days) else data$days
    expect_values(first(), rate + mean(log(days)))
    expect_values(first(data = data), first())
    expect_values(first(offset = 0), rate)
    expect_values(trend_draws(fit), fit[[4]])
  }
})

test_that("trials weight the means, however the response is written", {
  data <- changed(clinics, n = 4 + 20 * (clinics$f == "top"))
  shares <- c(prop.table(rowsum(data$n, data$f)))
  fits <- list(
    quick(cbind(cases, n - cases) ~ h + f, data),
    quick(cases / n ~ h + f, data, weights = n)
  )
  for (fit in fits) {
    grid <- suppressWarnings(emmeans::emmeans(fit, "h", weights = "prop"))
    expect_values(grid@linfct[1, 7:8], shares[2:3])
    given <- suppressWarnings(
      emmeans::emmeans(fit, "h", weights = "prop", data = data)
    )
    expect_equal(given@linfct, grid@linfct)
  }
})

test_that("terms that depend on other rows keep their meaning, or stop", {
  centred <- quick_glm(size ~ I(x - mean(x)), data = clinics)
  expect_values(trend_draws(centred), centred[[2]])
  skip_if_old()
  fit <- quick_glm(
    size ~ I(x - mean(x)) + offset(o - mean(o)),
    data = clinics
  )
  expect_values(trend_draws(fit), fit[[2]])
  grid <- emmeans::emmeans(fit, ~1, at = list(x = 1, o = 2))
  expect_values(
    c(emm_draws(grid)),
    fit[[1]] + fit[[2]] * (1 - mean(clinics$x)) + 2 - mean(clinics$o)
  )
  ranked <- quick_glm(size ~ rank(x), data = clinics)
  expect_error(emmeans::emtrends(ranked, ~1, "x"), "depends on other rows")
})

test_that("arguments that other models take are honoured or refused", {
  means <- function(...) emmeans::emmeans(case_fit("poisson"), "f", ...)
  expect_equal(emm_draws(means(re_formula = NA)), emm_draws(means()))
  expect_equal(emm_draws(means(component = "cond")), emm_draws(means()))
  expect_equal(emm_draws(means(dpar = "mu", epred = FALSE)), emm_draws(means()))
  expect_refusal(means(epred = TRUE, offset = 0), "`offset`", "`at`")
  refused <- function(part, ...) expect_refusal(means(...), part)
  refused("`nuisance`", epred = TRUE, nuisance = "x")
  refused("`counterfactuals`", epred = TRUE, counterfactuals = "f")
  refused("`dpar`", dpar = "sigma")
  refused("`epred`", epred = NA)
  refused("only one of", epred = TRUE, dpar = "mu")
  refused("no extra zeros", component = "zi")
  refused("`epred = TRUE`", mode = "response")
  refused("`rescale`", rescale = 0:1)
  refused("not both", re.form = NA, re_formula = NULL)
})
