timed <- changed(
  toy,
  wait = as.difftime(toy$z, units = "weeks"),
  day = as.Date("2020-01-01") + 1:60,
  time = as.POSIXct("2020-01-01", "UTC") + 5000 * 1:60
)

test_that("a duration in other units means the same, in every method", {
  in_days <- timed
  units(in_days$wait) <- "days"
  for (formula in c(y ~ wait, y ~ log(as.numeric(wait)))) {
    fit <- quick(formula, timed)
    expect_equal(predict(fit, in_days), predict(fit))
    expect_equal(
      short(anti_effects(fit, "wait", in_days)),
      short(anti_effects(fit, "wait"))
    )
  }
  mixed <- quick_glmer(o ~ (0 + wait | f), timed, offset = as.numeric(wait))
  expect_equal(predict(mixed, in_days), predict(mixed))
})

test_that("a time in another zone is the same moment", {
  fit <- quick(y ~ as.numeric(format(time, "%H")), timed)
  elsewhere <- timed
  attr(elsewhere$time, "tzone") <- "Asia/Tokyo"
  expect_equal(predict(fit, elsewhere), predict(fit))
})

test_that("a class that R would read as another number is refused", {
  fit <- quick(y ~ wait + as.numeric(day), timed)
  expect_refusal(
    predict(fit, changed(timed, wait = toy$z)), "`wait`", "difftime"
  )
  for (day in list(timed$time, 1:60, format(timed$day))) {
    expect_refusal(predict(fit, changed(timed, day = day)), "`day`", "Date")
  }
  fit <- quick(y ~ z, timed)
  expect_refusal(predict(fit, changed(timed, z = timed$wait)), "`z`", "numeric")
})

test_that("factors are matched by label, and never by code", {
  data <- changed(toy, dose = c(5, 10, 20)[toy$f], rank = ordered(toy$f))
  for (formula in c(y ~ factor(dose), y ~ rank, y ~ I(rank > "a"))) {
    fit <- quick(formula, data)
    new <- data
    new$dose <- factor(data$dose, c(20, 10, 5))
    new$rank <- factor(toy$f, c("c", "b", "a"))
    expect_equal(predict(fit, new), predict(fit))
  }
  scored <- quick(y ~ as.numeric(f), toy)
  expect_refusal(predict(scored, data.frame(f = "d")), "`f`", "\"d\"")
})
