draws <- fixed_draws(c(mu = 10, tiny = 2e-4, large = 5e4), c(1, 3e-5, 900))

test_that("a summary prints the digits that its errors support", {
  expect_printout(print(summary(draws)))
  expect_printout(print(summary(draws, digits = 2)))
  expect_printout(print(summary(draws, 1:9 / 10, "all", "mu")))
  odd <- transform(draws, constant = 3, missing = NA, far = 1e9 + mu)
  expect_printout(print(summary(odd)[4:6, ]))
})

test_that("control variates earn more digits, and a footnote", {
  attr(draws, "scores") <- list(
    position = list(draws$mu), gradient = list(10 - draws$mu),
    iterations = 250, chains = 4, cost = 1000
  )
  table <- summary(draws, variables = "mu")
  lines <- capture.output(print(table))
  expect_match(lines[2], "^mu +10.000 +.e-.. 1.000 8.040 10.000 11.960 ")
  expect_match(lines[3], "control variates")
})

test_that("long names and 200 variables fit the console", {
  long <- c("short", "cor_Subject__Intercept__Days", strrep("long_", 20))
  expect_printout(print(summary(fixed_draws(stats::setNames(1:3, long), 1))))
  many <- fixed_draws(stats::setNames(1:200 - 100, indexed("beta", 200)), 0.5)
  expect_printout(print(summary(many)))
})

test_that("a printed value is within half a digit, and that is its error's", {
  withr::local_seed(1)
  values <- rnorm(500) * 10^runif(500, -12, 12)
  errors <- abs(values) * 10^runif(500, -6, 1)
  to_error <- function(x, error) to_place(x, error_place(x, error))
  gaps <- abs(as.double(to_error(values, errors)) - values)
  expect_true(all(gaps <= 0.53 * errors))
  expect_identical(
    to_error(c(1.23456, -0.0004, 1234.5, NA), c(0.02, 0.01, 30, 1)),
    c("1.23", "0.00", "1230", "NA")
  )
  to_digits <- to_place(values, last_place(values, 3))
  expect_equal(as.double(to_digits), signif(values, 3))
})

test_that("a column has one number of decimals, unless its scales differ", {
  column <- function(mean, mcse) {
    format_column("mean", list(mean = mean, mcse = mcse), NULL)
  }
  expect_identical(
    column(c(251.4032, 0.0958), c(0.3, 0.001)), c("251.403", "0.096")
  )
  expect_identical(
    column(c(251.4032, 0.0958), c(3, 0.001)), c("251    ", "0.096")
  )
})

test_that("minor columns give way before a table is split", {
  table <- summary(draws)[c(1, 3), ]
  table$contrast <- "treated - placebo"
  expect_printout(print(table))
})

test_that("an edited summary still prints", {
  table <- summary(draws)
  expect_identical(class(table[c("mean", "sd")]), "data.frame")
  expect_output(print(table[c("variable", "mcse")]), "^variable +mcse")
  expect_output(print(table[0, ]), "0 rows")
  expect_output(print(within(table, note <- c("a", "b", NA))), "note")
  expect_output(print(within(table, rm(sd, mcse))), "large")
  zeros <- summary(transform(draws, none = 0), variables = "none")
  expect_output(print(zeros), "none +0 +NA +0 +0 +0 +0 +NA +NA +NA")
  expect_refusal(print(table, digits = 0), "`digits`")
})
