test_that("a file read the wrong way gets a hint", {
  file <- withr::local_tempfile(fileext = ".csv")
  write.table(toy, file, sep = ";", quote = FALSE, row.names = FALSE)
  expect_refusal(quick(y ~ x, read.csv(file)), "read.csv2")
  write.csv(toy, file)
  expect_warning(quick(y ~ ., read.csv(file)), "row numbers")
  writeLines(c("Report,,,,,", readLines(file)), file)
  expect_refusal(quick(y ~ x, read.csv(file)), "`skip`")
  expect_refusal(quick(Y ~ x, toy), "Did you mean `y`?")
  marked <- setNames(toy, c("X.U.FEFF.y", names(toy)[-1]))
  expect_refusal(quick(y ~ x, marked), "UTF-8-BOM")
})

test_that("a guessed cause never replaces R's own message", {
  data <- changed(toy, wave = gl(2, 30), typed = replace(toy$z, 2, "n/a"))
  message_of <- function(formula) {
    conditionMessage(expect_error(quick(formula, data)))
  }
  for (formula in c(y ~ wave + spline3(x), y ~ spline3(x, wave))) {
    expect_match(message_of(formula), "could not find function \"spline3\"")
    expect_no_match(message_of(formula), "wave")
  }
  broken <- function(v) stop("out of range")
  expect_match(message_of(y ~ wave + broken(typed)), "out of range$")
  expect_match(message_of(y ~ wave + log(typed)), "non-numeric.*`typed`.*n/a")
})
