skip_if_not_installed("emmeans")

emm_draws <- function(grid) as.matrix(emmeans::as.mcmc.emmGrid(grid))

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
    flag = clinics$o > 0
  )
  calls <- expression(
    glm(count ~ word * poly(o, degree) + x, poisson, data, subset = low),
    glm(count ~ word + rank + flag + factor(w), poisson, data, offset = o),
    glm(log(cost) ~ word + scale(x), gaussian, data, weights = w),
    glm(cbind(cases, 4 - cases) ~ word + log(w), binomial, data,
      contrasts = list(word = "contr.sum")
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
  expect_values(c(emm_draws(trend)), fit$x[spread_draws(fit, 20)])
  differences <- emm_draws(pairs(emmeans::emmeans(fit, "f")))
  expect_values(differences[, 3], fit$fmid - fit$ftop)
})

test_that("a fit saved in format 1 needs no data", {
  old <- saved_fits()$fits$probit
  means <- emmeans::emmeans(old, "race", nesting = NULL)
  differences <- emm_draws(pairs(means))
  expect_values(differences[, 1], -old$race2)
})
