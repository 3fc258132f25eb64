test_that("elements are named by their places, also inside lists", {
  expect_equal(element_names("a", 1), "a")
  expect_equal(element_names("S", matrix(0, 1, 2)), c("S[1,1]", "S[1,2]"))
  expect_equal(
    element_names("sd", list(1:2, numeric(), matrix(1))),
    c("sd[1,1]", "sd[1,2]", "sd[3,1,1]")
  )
})

test_that("`map` drops fixed elements, and names tied ones once", {
  skip_if_not_installed("glmmTMB")
  env <- suppressWarnings(glmmTMB::glmmTMB(
    count ~ spray, InsectSprays, poisson,
    map = list(beta = factor(c(3, NA, 1, 1, 2, NA)))
  ))$obj$env
  expect_equal(tmb_parameter_names(env), c("beta[3]", "beta[5]", "beta[1]"))
})

test_that("a report runs only if one of its variables is kept", {
  values <- list(a = 0, taken = 0, b = c(0, 0))
  working <- report_part(values, "taken", function() quote(x * c(2, 3, 4, 5)))
  failing <- report_part(list(c = 0), NULL, function() quote(stop("ran")))
  expect_equal(working$variables, c("a", "b[1]", "b[2]"))
  expect_silent(
    columns <- tmb_variables(list(c(1, 10)), c(1, 3), list(working, failing))
  )
  expect_equal(columns, list(c(1, 10), c(4, 40)))
})

test_that("a model may report nothing", {
  obj <- list(
    env = list(parameters = list(a = 0), DLL = "model"),
    report = function(x) list()
  )
  reports <- tmb_reports(obj, 0, "a")
  expect_null(unlist(lapply(reports, `[[`, "variables")))
  expect_equal(tmb_variables(list(1:2), 1, reports), list(1:2))
})
