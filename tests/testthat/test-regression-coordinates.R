test_that("every family's density is its posterior, with or without groups", {
  for (family in every_family) {
    data <- family_data(family)
    expect_exact_density(regression_pieces(y ~ x + offset(o), data, family))
    expect_exact_density(
      regression_pieces(y ~ x + offset(o) + (x | a) + (1 | b), data, family, 2)
    )
  }
})

test_that("the density is the posterior when other parameters have formulas", {
  for (family in list(gaussian(), Gamma("log"), "student", "beta", "nbinom2")) {
    expect_exact_density(regression_pieces(
      y ~ x + (1 | a), family_data(family), family,
      dispformula = ~ v + offset(o) + (1 | b)
    ))
  }
  for (family in c("zero_inflated_negbinomial", "hurdle_negbinomial")) {
    data <- family_data(family, 120)
    expect_exact_density(regression_pieces(
      y ~ x + (x | a), data, family, 2,
      ziformula = ~ v + (1 | a), dispformula = ~ 0 + b
    ))
    expect_exact_density(regression_pieces(y ~ 1, data, family, ziformula = ~b))
  }
})

test_that("the density is the posterior for every kind of group term", {
  data <- family_data(poisson(), 200)
  data$many <- factor(rep_len(1:40, 200))
  formulas <- c(
    y ~ x + (x + v | a), y ~ x + (x || a), y ~ 0 + (1 | a), y ~ v + (1 | a / b),
    y ~ (0 + x | b) + (1 | many) + (v | a) + (0 + x | a)
  )
  for (formula in formulas) {
    expect_exact_density(regression_pieces(formula, data, poisson(), 3))
  }
})

test_that("a balanced Gaussian design is standard normal at any variances", {
  withr::local_seed(2)
  data <- balanced_data(1, 0.7, nested = TRUE)
  data$x <- rep(c(-1, 1), 48)
  pieces <- regression_pieces(y ~ x + (1 | b), data, gaussian())
  theta <- 1:2
  x <- matrix(stats::rnorm(8 * length(pieces$metric$centre)), ncol = 8)
  x[theta, ] <- pieces$theta + c(0.3, 3) * x[theta, ]
  gradient <- posterior_at(pieces, x)$gradient
  expect_equal(gradient[-theta, ], -x[-theta, ], tolerance = 1e-6)
})

test_that("a covariate within few levels keeps its scale at a huge variance", {
  withr::local_seed(2)
  data <- data.frame(x = stats::rnorm(48), y = stats::rnorm(48), g = gl(3, 16))
  pieces <- regression_pieces(y ~ x + (1 | g), data, gaussian())
  x <- replace(pieces$metric$centre, 2, 10) # theta of the group sd
  expect_gt(posterior_at(pieces, x)$variables[4], 10)
  moved <- posterior_at(pieces, x + diag(length(x))[, 3:4])$gradient
  curvature <- (c(posterior_at(pieces, x)$gradient) - moved)[3:4, ]
  expect_lt(max(eigen(curvature)$values), 2)
})
