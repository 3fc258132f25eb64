# Summarises many studies at once, with one variable for each. values() gives
# the draws of one study, with a column for each chain.
summary_of_studies <- function(values, studies = 300) {
  columns <- replicate(studies, values(), simplify = FALSE)
  shape <- dim(columns[[1]])
  draws <- data.frame(
    stats::setNames(lapply(columns, c), paste0("x", seq_len(studies))),
    .group = 1, .chain = rep(seq_len(shape[2]), each = shape[1]),
    .iteration = seq_len(shape[1])
  )
  short(anti_summary(draws, NULL))
}

test_that("the error counts chains that each keep to a level of their own", {
  withr::local_seed(1)
  for (coupling in c("independent", "normal")) {
    table <- summary_of_studies(function() {
      levels <- rep(rnorm(8, 0, 0.25), each = 500)
      anti_rnorm(500, 8, coupling = coupling) + levels
    })
    expect_within(mean(abs(table$mean) < 1.96 * table$mcse), 0.95, 0.0126)
    expect_gt(median(table$vrf), 0.5)
  }
})

test_that("chains that mix keep the small error that coupling gives them", {
  withr::local_seed(2)
  for (k in c(2, 8)) {
    table <- summary_of_studies(function() {
      noise <- anti_rnorm(500, k, coupling = "normal")
      matrix(stats::filter(noise, 0.7, "recursive"), 500)
    })
    expect_gt(mean(table$vrf < 1e-6), 0.99)
  }
})

test_that("chains that agree on a jump by accident do not give a small error", {
  withr::local_seed(3)
  table <- summary_of_studies(function() {
    100 * (anti_runif(500, 8, "lhs") < 0.1253)
  })
  expect_gt(mean(abs(table$mean - 12.53) < 1.96 * table$mcse), 0.92)
  draws <- anti_run(100 * (runif(500) < 0.125), coupling = "lhs", seed = 1)
  expect_equal(anti_summary(draws)$mcse, sqrt(3) * 100 / 4000)
})
