test_that("a prior is a name and numbers, and is never evaluated", {
  prior <- stan_prior("student_t", "3, -1.5e1, .5", on = "coefficient")
  expect_equal(unlist(prior$arguments), c(df = 3, location = -15, scale = 0.5))
  expect_equal(stan_prior("double_exponential", "0,1")$law, "laplace")
  for (arguments in c("0, 1/2", "0, stop()", "0, sigma", "0", "0, 1, 2", "")) {
    expect_error(
      stan_prior("normal", arguments, on = "coefficient"),
      class = "antithetic_needs_compiler"
    )
  }
  for (law in c("stop", "exponential")) {
    expect_error(
      stan_prior(law, "1", on = "coefficient"),
      class = "antithetic_needs_compiler"
    )
  }
})

test_that("a statement that is not known sends a program to the compiler", {
  program <- function(transformed = "", model = "") {
    read_program(paste(
      "parameters {", "  real<lower=0> sigma;  // a comment; with a semicolon",
      "}", "transformed parameters {", "  real lprior = 0;", transformed, "}",
      "model {", "  target += normal_lpdf(Y | 0, sigma);", model,
      "  target += lprior;", "}",
      sep = "\n"
    ))
  }
  expect_equal(program("  real nu = 4;")$fixed, c(nu = 4))
  expect_equal(program()$variables, c("sigma", "lprior"))
  expect_error(program("  sigma *= 2;"), class = "antithetic_needs_compiler")
  expect_error(
    program(model = "  target += -sigma;"), class = "antithetic_needs_compiler"
  )
})

test_that("a product of numbers and data is what Stan makes of it", {
  known <- list(
    s = list(value = 3, whole = FALSE), k = list(value = 2, whole = TRUE),
    v = list(value = c(5, 7), whole = FALSE)
  )
  values <- list(
    `s * 2` = 6, `1 / s / k` = 1 / 6, `1. / k` = 0.5, `v[2] * k` = 14,
    `v / 2` = c(2.5, 3.5), `1e1/4` = 2.5
  )
  for (text in names(values)) {
    expect_equal(stan_product(text, known), values[[text]])
  }
  for (text in c("1 / k", "k * 3 / 4", "s + 1", "v[3]", "v * v", "s *", "t")) {
    expect_true(anyNA(stan_product(text, known)), info = text)
  }
})
