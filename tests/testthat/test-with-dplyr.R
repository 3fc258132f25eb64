skip_if_not_installed("dplyr")

fit <- quick(y ~ x, toy)

test_that("a table that dplyr makes of the draws is a plain table", {
  verbs <- list(
    function(x) dplyr::count(x, .group), function(x) dplyr::tally(x),
    function(x) dplyr::distinct(x, .chain), function(x) dplyr::select(x, "x"),
    function(x) dplyr::summarise(x, mean = mean(x)),
    function(x) dplyr::transmute(x, odds = exp(x))
  )
  for (verb in verbs) expect_identical(verb(fit), verb(plain_frame(fit)))
})

test_that("verbs that keep the draws keep the fit", {
  later <- dplyr::filter(fit, .iteration > 10)
  expect_equal(fitted(later), fitted(fit[fit$.iteration > 10, ]))
  expect_equal(fitted(dplyr::arrange(fit, x)), fitted(fit))
  expect_equal(coef(dplyr::mutate(fit, odds = exp(x))), coef(fit))
  expect_false(inherits(dplyr::mutate(fit, x = NULL), "anti_fit"))
})
