test_that("the search ends near lmer()'s variances, from far away", {
  skip_if_not_installed("lme4")
  data <- balanced_data(1e4, 30, nested = TRUE)
  formula <- y ~ (1 | b) + (1 | a)
  sd <- regression_pieces(formula, data, gaussian())$model$scales$sd
  peer <- as.data.frame(lme4::VarCorr(suppressWarnings(
    lme4::lmer(formula, data)
  )))$sdcor[c(3, 1, 2)]
  expect_lt(max(abs(log(sd / peer))), 0.3)
})

test_that("theta gives back the sds that it was made from", {
  data <- family_data("negbinomial")
  pieces <- regression_pieces(y ~ x + (1 | a), data, "negbinomial")
  x <- replace(pieces$metric$centre, 1:2, pieces$theta)
  reported <- posterior_at(pieces, x)$variables[3:4]
  expect_equal(reported, pieces$model$scales$sd^c(-2, 1))
})

test_that("an sd near 0 has a coordinate with a normal's tails", {
  data <- balanced_data(0, 0)
  pieces <- regression_pieces(y ~ (1 | a), data, gaussian())
  centre <- pieces$metric$centre
  step <- 4 * sqrt(sum(pieces$metric$root[2, ]^2)) * (seq_along(centre) == 2)
  value <- posterior_at(pieces, cbind(centre, centre - step))$value
  # A normal falls by 8 there. On the log scale the fall is under 4.
  expect_gt(value[1] - value[2], 6)
})
