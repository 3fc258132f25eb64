with_z <- function(z, formula = y ~ z) quick(formula, changed(toy, z = z))
numbers <- sprintf("%.2f", toy$z)

test_that("numbers read as text are an error that shows a value", {
  for (stray in c("1,5", "1 200", "n/a", "12%", "$3", "<0.1", "\u22122", "")) {
    text <- replace(numbers, 7, stray)
    for (z in list(text, factor(text))) {
      expect_refusal(with_z(z), "`z`", encodeString(stray, quote = "\""))
    }
  }
  expect_refusal(with_z(numbers), "`z`", "looks like numbers")
  expect_refusal(with_z(chartr(".", ",", numbers)), "`z`", "`dec`")
  expect_refusal(with_z(c("0", "1", "?")), "`z`", "\"?\"")
})

test_that("they are so inside a term too", {
  text <- replace(numbers, 7, "n/a")
  for (formula in c(y ~ log(z), y ~ I(z > 3), y ~ x + offset(z), y ~ x:z)) {
    expect_refusal(with_z(text, formula), "looks like numbers", "\"n/a\"")
  }
})

test_that("categories are left alone, and factor() settles a doubt", {
  expect_silent(with_z(c("18-25", "26-40", "41+")))
  expect_silent(with_z(factor(c(10, 20, 30))))
  expect_silent(with_z(c("1,5", "2,5", "3,5"), y ~ factor(z)))
  expect_warning(with_z(c("1", "2", "3+")), "taken as categories")
})

test_that("levels that differ in case or spaces, or look missing, warn", {
  expect_warning(with_z(c("Male", "male", "female")), "\"Male\", \"male\"")
  expect_warning(with_z(factor(c("a", "a ", "b"))), "\"a\", \"a \"")
  expect_warning(with_z(c("a", "", "b")), "na.strings")
})

test_that("so do levels that differ in how an accent is encoded", {
  expect_warning(with_z(c("caf\u00e9", "cafe\u0301", "tea")), "kinds of accent")
  expect_silent(with_z(c("cafe", "cafe\u0301", "th\u00e9")))
})

test_that("a mistyped level is named before a prior can hide it", {
  typed <- replace(as.character(toy$f), 7, "a.")
  expect_warning(
    expect_refusal(
      with_z(typed), "improper", "typing errors", "\"a.\" only once"
    ),
    "stray marks"
  )
})

test_that("dates as text, and text in another encoding, are errors", {
  expect_refusal(with_z(format(as.Date("2020-01-01") + 1:60)), "`z`", "as.Date")
  skip_if_not(l10n_info()$`UTF-8`)
  expect_refusal(with_z(c("caf\xe9", "tea")), "`z`", "fileEncoding")
})

test_that("a level with a final stop or markup gives a warning", {
  with_level <- function(level) {
    data <- changed(trial, h = replace(paste0("a", trial$h), 1, level))
    quick_glm(score ~ h, data = data)
  }
  strays <- c("aA.", "**aA**", "<b>aA</b>", "\033[31maA\033[0m", "aA\n")
  if (l10n_info()[["UTF-8"]]) strays <- c(strays, "\uff41\uff21", "a\u200bA")
  for (level in strays) expect_warning(with_level(level), "differ only")
  for (level in c("aA+", "aA-", "aA*", "a.A", "<aA")) {
    expect_silent(with_level(level))
  }
})
