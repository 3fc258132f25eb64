given <- function(...) {
  defaults <- list(lower = -Inf, upper = Inf, prior_mean = 0, prior_sd = Inf)
  utils::modifyList(defaults, list(...))
}

test_that("one prior sd reaches the coefficients under REML too", {
  for (reml in c(FALSE, TRUE)) {
    model <- tmb_model_of(sprays(REML = reml), given(prior_sd = 2))
    expect_equal(model$prior$precision, ifelse(model$blocks == "b", 0, 0.25))
  }
})

test_that("a coefficient keeps its place in fixef() after an aliased one", {
  skip_if_not_installed("glmmTMB", "1.1.8")
  fit <- suppressMessages(suppressWarnings(glmmTMB::glmmTMB(
    z ~ x + I(2 * x) + o, toy,
    control = glmmTMB::glmmTMBControl(rank_check = "adjust")
  )))
  draws <- anti_tmb(fit, "beta", iter = 250, seed = 1)
  estimates <- glmmTMB::fixef(fit)$cond
  expect_means(draws, setNames(estimates, indexed("beta", 4))[-3])
})

test_that("only a prior on the sds stops the word of an improper posterior", {
  skip_if_not_installed("glmmTMB", "1.1.9")
  model <- function(prior, class) {
    tmb_model_of(sprays(priors = data.frame(prior, class)), given())
  }
  with_slope <- function(...) sprays(count ~ I(1:72) + (1 | spray), ...)
  on_slope <- data.frame(prior = "normal(0, 1)", class = "fixef")
  expect_message(
    tmb_model_of(with_slope(priors = on_slope), given()),
    class = "antithetic_flat_prior"
  )
  expect_silent(model("gamma(1, 2.5)", "ranef"))
})
