draws <- anti_mcmc(model_slice(), 4, 300, groups = 2, seed = 1)
expected <- summary(draws)

test_that("estimates need only the columns, in any order of rows", {
  withr::local_seed(1)
  expect_identical(summary(draws[sample(nrow(draws)), ]), expected)
  expect_identical(anti_summary(data.frame(rev(c(draws)))), expected)
  restarted <- within(draws, .chain <- (.chain - 1L) %% 4L + 1L)
  expect_identical(summary(restarted), expected)
})

test_that("they follow new variables and dropped iterations", {
  expect_equal(summary(within(draws, x <- 2 * x))$mcse, 2 * expected$mcse)
  later <- anti_mcmc(model_slice(), 4, 200, 350, groups = 2, seed = 1)
  expect_identical(summary(subset(draws, .iteration > 100)), summary(later))
  expect_identical(summary(within(draws, .note <- "text")), expected)
  skip_if_not_installed("dplyr")
  mutated <- dplyr::mutate(draws, y = -x)
  expect_equal(anti_summary(mutated)$vrf, rep(expected$vrf, 2))
  grouped <- dplyr::group_by(dplyr::arrange(draws, x), .chain)
  expect_identical(anti_summary(grouped), expected)
})

test_that("they survive a CSV file, with or without row numbers", {
  file <- withr::local_tempfile(fileext = ".csv")
  for (numbered in c(TRUE, FALSE)) {
    write.csv(draws, file, row.names = numbered)
    expect_equal(anti_summary(read.csv(file)), expected)
    expect_equal(anti_summary(read.csv(file, check.names = FALSE)), expected)
  }
})

test_that("draws whose structure is lost are refused", {
  expect_refusal(summary(draws[draws$x > 1, ]), "same values of `.iteration`")
  expect_refusal(summary(draws[-7, ]), "same values of `.iteration`")
  expect_refusal(summary(rbind(draws, draws)), "repeat")
  expect_refusal(summary(draws[draws$.chain > 1, ]), "same number of chains")
  expect_refusal(anti_summary(draws[-2]), "`.group`")
  expect_refusal(anti_summary(draws[-1]), "no variables")
  expect_refusal(anti_summary(draws[0, ]), "no rows")
  expect_refusal(anti_summary(within(draws, .chain[1] <- NA)), "`.chain`")
  expect_refusal(anti_summary(within(draws, label <- "a")), "`label`")
  expect_refusal(anti_summary(diag(3)), "`x`")
})

test_that("a name without an index selects every element", {
  named <- fixed_draws(
    c("a[1]" = 0, "ab[1]" = 0, "a[2,x]" = 0, b = 0, "b[1]" = 0, "a.[1]" = 0), 1
  )
  chosen <- function(...) summary(named, variables = c(...))$variable
  expect_identical(chosen("a"), c("a[1]", "a[2,x]"))
  expect_identical(chosen("b", "a[2,x]", "a"), c("b", "a[2,x]", "a[1]"))
  expect_identical(chosen("a."), "a.[1]")
  expect_refusal(chosen("a", "c", NA), "`c`")
  expect_refusal(chosen(".chain"), "`.chain`")
})
