# A fit whose draws are replaced by fixed numbers, so that its printout is the
# same on any CPU.
with_fixed_draws <- function(fit) {
  variables <- names(fit)[variable_columns(fit, NULL)]
  j <- seq_along(variables)
  sds <- 10^-(j %% 3)
  fixed <- fixed_draws(stats::setNames(sds * (j %% 7 + 2), variables), sds)
  structure(
    fixed,
    class = class(fit), fit = attr(fit, "fit"), sampler = attr(fit, "sampler")
  )
}

few <- function(sampler, ...) {
  fit <- suppressWarnings(sampler(..., iter = 2, warmup = 0, seed = 1))
  with_fixed_draws(fit)
}

grid <- data.frame(
  y = 20 + 3 * fixed_values(300), x = fixed_values(300, 1),
  clinic = gl(12, 25), week = gl(5, 1, 300)
)

test_that("a fit prints its model, priors and estimates", {
  gappy <- within(toy, x[2] <- NA)
  probit <- few(anti_probit, y ~ x + f, gappy, prior_sd = 2.5)
  expect_printout(print(probit))
  expect_printout(print(probit, digits = 2))
  expect_printout(print(few(
    anti_glm, round(y) ~ x, "negbinomial", grid, prior_sd = "auto"
  )))
})

test_that("a mixed model prints its levels, but not their effects", {
  mixed <- few(anti_glmer, y ~ x + (x | clinic) + (1 | week), grid)
  expect_printout(print(mixed))
  expect_printout(print(summary(mixed)))
})

test_that("long names and 200 coefficients fit the console", {
  long <- "systolic_blood_pressure_at_the_first_visit_in_mm_of_mercury"
  grid[[long]] <- fixed_values(300, 2)
  formula <- stats::reformulate(paste("x *", long), "y")
  expect_printout(print(few(anti_glm, formula, gaussian(), grid)))
  grid$m <- matrix(fixed_values(300 * 199, 3), 300)
  wide <- few(anti_glm, y ~ m, gaussian(), grid, prior_sd = 1)
  expect_printout(print(wide))
  expect_output(print(wide, n = 200), "m199")
})

test_that("a few rows, or filtered ones, print as draws", {
  fit <- few(anti_probit, y ~ x, toy)
  expect_printout(print(head(fit, 3)))
  expect_output(print(fit[fit$x > 0.04, ]), "\\.iteration")
  expect_refusal(print(fit, n = -1), "`n`")
})

test_that("doubts about the run are footnotes, not warnings", {
  fit <- few(anti_probit, y ~ x, toy)
  fit$x <- fit$x + fit$.chain
  attr(fit, "scores") <- list(unsound = "2 paths diverged")
  expect_no_condition(lines <- capture.output(print(fit)))
  expect_match(lines, "^# The run is too short", all = FALSE)
  expect_match(lines, "^# These are plain averages", all = FALSE)
})

test_that("a fit says whether its estimates use control variates", {
  printed <- function(...) {
    capture.output(print(anti_glm(dist ~ speed, data = cars, seed = 1, ...)))
  }
  expect_match(printed(), "use control variates", all = FALSE)
  expect_no_match(printed(control_variates = FALSE), "use control variates")
})
