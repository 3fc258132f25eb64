test_that("a brmsfit gives brms's variables and posterior", {
  skip_unless_slow("brms")
  skip_if_not_installed("lme4")
  local_boost()
  empty <- compiling(suppressMessages(brms::brm(
    Reaction ~ Days + (Days | Subject), lme4::sleepstudy,
    chains = 0
  )))
  fit <- suppressMessages(suppressWarnings(
    stats::update(empty, chains = 1, iter = 2000, refresh = 0, seed = 1)
  ))
  theirs <- as.matrix(fit)
  theirs <- theirs[, colnames(theirs) != "lp__"]

  ours <- summary(suppressMessages(anti_stan(fit, iter = 250, seed = 1)))
  expect_equal(ours$variable, colnames(theirs))
  error <- sqrt(ours$mcse^2 + apply(theirs, 2, posterior::mcse_mean)^2)
  expect_within(ours$mean, colMeans(theirs), error)

  draws <- suppressMessages(suppressWarnings(
    anti_stan(empty, iter = 2, warmup = 2, seed = 1)
  ))
  expect_equal(colnames(as.matrix(draws)), colnames(theirs))
  expect_refusal(anti_stan(fit, list(N = 1)), "own `data`")
})

test_that("a smooth term follows brms, and several data sets are refused", {
  skip_unless_slow("brms")
  local_boost()
  quietly <- function(code) suppressMessages(suppressWarnings(code))
  empty <- compiling(quietly(brms::brm(z ~ s(x, k = 4), toy, chains = 0)))
  both <- quietly(brms::brm_multiple(
    z ~ s(x, k = 4), list(toy, toy[60:1, ]),
    fit = empty, chains = 1, iter = 20, refresh = 0, seed = 1
  ))
  draws <- quietly(anti_stan(empty, iter = 2, warmup = 2, seed = 1))
  expect_equal(
    colnames(as.matrix(draws)), setdiff(brms::variables(both), "lp__")
  )
  expect_refusal(anti_stan(both), "brm_multiple()", "combine = FALSE")
})

test_that("our list of what is not saved is brms's, which it still has", {
  skip_if_not_installed("brms")
  choices <- list(
    brms::save_pars(), brms::save_pars(all = TRUE),
    brms::save_pars(group = FALSE, manual = c("L_1", "Intercept")),
    brms::save_pars(group = "h")
  )
  for (case in brms_cases[c(1:3, 5)]) {
    shell <- empty_brms_case(case)
    variables <- read_program(shell$model)$variables
    for (choice in choices) {
      shell$save_pars <- choice
      expect_identical(
        saved_variables(shell, variables),
        setdiff(variables, unsaved_by_brms(shell))
      )
    }
  }
  # Only brms's own list knows of smooths.
  smooth <- brms::brm(y ~ s(x) + (1 | g), brms_rows, empty = TRUE)
  expect_true("zs_1_1" %in% unsaved_by_brms(smooth))
  expect_true("z_1" %in% unsaved_by_brms(smooth, "removed_from_brms"))
})
