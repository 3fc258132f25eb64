test_that("the table gives each parameter's place in both orders", {
  fit <- quick_glmer(count ~ x + (x + o | g) + (1 | h), trial, "negbinomial")
  table <- fit_spec(fit)$parameters
  at <- function(block) names(fit)[block_places(table, block, "column")]
  expect_identical(at("coefficients"), c("(Intercept)", "x"))
  expect_identical(at("scales"), grep("^(shape|sd_)", names(fit), value = TRUE))
  expect_identical(at("correlations"), grep("^cor_", names(fit), value = TRUE))
  expect_identical(at("effects"), grep("^r_", names(fit), value = TRUE))
  expect_identical(block_places(table, unique(table$block)), 1:37)
  expect_identical(within_block(table, "sd 2"), 5L)
  expect_identical(powers_of_scales(table), c(-2, 1, 1, 1, 1))
})
