values <- anti_replicate(320, c(a = rnorm(1), b = rexp(1)), FALSE, seed = 1)
a <- vapply(values, `[[`, 0, "a")
bad <- c(1, 50, 51, 320)
failures <- list(
  NA, NaN, NULL, try(stop("no"), silent = TRUE), simpleError("no"),
  simpleWarning("no", quote(f(x)))
)
failing <- function(values, failure) replace(values, bad, list(failure))

test_that("nested lists have a row for every number", {
  nested <- lapply(a, function(a) {
    list(ols = list(est = a, fit = list(p = 1)), note = "text", ok = a > 0)
  })
  for (x in list(nested, simplify2array(nested), do.call(rbind, nested))) {
    table <- anti_summary(x)
    expect_identical(table$variable, c("ols.est", "ols.fit.p", "ok"))
    expect_identical(table$mcse[1], anti_summary(a)$mcse)
  }
  expect_identical(vrf(simplify2array(nested))$vrf[1], vrf(a)$vrf)
})

test_that("data frames of one row keep their names, however simplified", {
  rows <- lapply(values, function(one) data.frame(t(one), note = "text"))
  for (x in list(rows, sapply(rows, identity), simplify2array(rows))) {
    expect_identical(anti_summary(x), anti_summary(values))
  }
})

test_that("every kind of failure is counted, and the rest keep their groups", {
  exact <- error_of_mean(replace(a, bad, NA), rep(20, 16))
  for (failure in failures) {
    for (good in list(as.list(a), values, lapply(values, as.list))) {
      x <- failing(good, failure)
      for (x in list(x, simplify2array(x))) {
        table <- expect_silent(anti_summary(x, na.rm = TRUE))
        expect_equal(table$mean[1], mean(a[-bad]))
        expect_equal(table$mcse[1], exact)
        expect_identical(table$failed[1], 4L)
      }
    }
  }
  expect_identical(anti_summary(na.omit(replace(a, bad, NA)))$mcse, exact)
})

test_that("failures make NA of what they affect, with one message", {
  x <- failing(values, c(a = NA, b = 1))
  said <- capture_messages(table <- anti_summary(x))
  expect_length(said, 1)
  expect_match(said, "4 of 320 replicates failed.*`na.rm = TRUE`")
  expect_identical(is.na(table$mean), c(TRUE, FALSE))
  expect_identical(table$failed, c(4L, 0L))
  expect_null(expect_silent(anti_summary(x, variables = "b"))$failed)
  expect_identical(anti_summary(vector("list", 64), na.rm = TRUE)$failed, 64L)
})

test_that("one method may fail while another does not", {
  good <- lapply(a, function(a) list(ols = list(est = a, se = 1), iv = a))
  for (failure in failures) {
    x <- failing(good, list(ols = failure, iv = 0))
    expect_identical(anti_summary(x, na.rm = TRUE)$failed, c(4L, 4L, 0L))
  }
  expect_refusal(anti_summary(failing(good, list(iv = 0))), "1 and 2 differ")
  expect_refusal(anti_summary(replace(a, 1, "failed")), "numbers")
})

test_that("replicate_numbers() has the summary's variables", {
  shapes <- list(
    function(a) c(slope = a), function(a) c(a, 1), function(a) diag(2) + a,
    function(a) list(m = list(est = a), ok = TRUE, note = "text"),
    function(a) data.frame(est = a, se = 1)
  )
  for (shape in shapes) {
    good <- lapply(a, shape)
    for (x in list(good, failing(good, failures[[4]]))) {
      simple <- as_replicates(simplify2array(x), replicate_design(320))
      table <- anti_summary(simple, na.rm = TRUE)
      expect_equal(
        rowMeans(replicate_numbers(x), na.rm = TRUE),
        setNames(table$mean, table$variable)
      )
    }
  }
  for (failure in failures) {
    expect_identical(dim(replicate_numbers(rep(list(failure), 3))), c(0L, 3L))
  }
  counted <- Map(c, i = 1:320, a = a)
  expect_identical(rownames(replicate_numbers(counted)), "a")
})
