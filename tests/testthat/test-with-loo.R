skip_if_not_installed("loo")

# Short runs have too few draws for loo's Pareto diagnostics.
loo_of <- function(...) suppressWarnings(loo::loo(...))

test_that("loo_compare() warns if the responses differ, and only then", {
  criteria <- c(loo_of, function(fit) suppressWarnings(loo::waic(fit)))
  flipped <- changed(toy, y = replace(toy$y, 1, 1 - toy$y[1]))
  for (criterion in criteria) {
    first <- criterion(quick(y ~ x, toy))
    same <- quick(y == 1 ~ z, toy, sampler = quote(anti_logit))
    expect_silent(loo::loo_compare(first, criterion(same)))
    for (other in list(flipped, toy[60:1, ])) {
      second <- criterion(quick(y ~ x, other))
      expect_warning(loo::loo_compare(first, second), "same y variable")
    }
  }
})

test_that("r_eff may be given, and otherwise comes from the chains", {
  fit <- case_fit("Gamma")
  log_lik <- anti_log_lik(fit)
  by_chain <- loo::relative_eff(exp(log_lik), fit$.chain)
  for (r_eff in list(1, NA, rep(0.5, 96), NULL)) {
    full <- rep_len(r_eff %||% by_chain, 96)
    expected <- loo_of(log_lik, r_eff = replace(full, is.na(full), 1))
    expect_equal(loo_of(fit, r_eff = r_eff)$pointwise, expected$pointwise)
  }
  expect_equal(loo_of(fit[200:1, ])$pointwise, expected$pointwise)
  expect_s3_class(loo_of(fit, save_psis = TRUE)$psis_object, "psis")
  expect_refusals(loo::loo, list(fit), list(r_eff = 0, r_eff = 1:2))
})

test_that("a large fit goes row by row, to the same result", {
  model <- pointwise_model(case_fit("negbinomial"), NULL)
  run <- function(...) suppressWarnings(run_criterion(...)$pointwise)
  expect_values(run(loo::waic, model, most = 0), run(loo::waic, model))
  expect_values(
    run(loo::loo, model, r_eff = rep(1, 96), most = 0),
    run(loo::loo, model, r_eff = rep(1, 96))
  )
})

test_that("arguments that only other models' methods take are refused", {
  fit <- case_fit("Gamma")
  expect_refusal(loo::loo(fit, pointwise = TRUE), "`pointwise`")
  expect_refusal(loo::waic(fit, newdata = clinics), "`newdata`")
})

test_that("a brms fit to the same responses is seen to have them", {
  skip_if_not_installed("brms")
  data <- changed(clinics, n = 4L, count = as.integer(clinics$count))
  cases <- list(
    list(size ~ x, size ~ x, gaussian()),
    list(count ~ x, count ~ x, poisson()),
    list(count ~ x, I(count + 0) ~ x, poisson()),
    list(cbind(cases, n - cases) ~ x, cases | trials(n) ~ x, binomial()),
    list(cases > 2 ~ x, as.integer(cases > 2) ~ x, binomial(), "bernoulli")
  )
  for (case in cases) {
    ours <- loo_of(quick_glm(case[[1]], case[[3]], data), r_eff = 1)
    theirs <- suppressMessages(
      brms::brm(case[[2]], data, case[[length(case)]], empty = TRUE)
    )
    # What brms's loo() would attach, which needs a compiled model.
    hash <- asNamespace("brms")$hash_response(theirs)
    theirs <- structure(ours, yhash = hash, class = class(ours)[-1])
    expect_silent(loo::loo_compare(ours, theirs))
    expect_silent(loo::loo_compare(theirs, ours))
    other <- loo_of(quick_glm(o ~ x, data = data), r_eff = 1)
    expect_warning(loo::loo_compare(other, theirs), "same y variable")
    expect_warning(loo::loo_compare(theirs, other), "same y variable")
  }
})
