draws <- anti_cftp(model_ising(1 - diag(2)), 2, 20, groups = 2, seed = 1)
shuffled <- draws[rev(seq_len(nrow(draws))), ]

test_that("matrices and arrays hold the variables alone", {
  expect_identical(colnames(as.matrix(draws)), c("s[1]", "s[2]"))
  expect_identical(dim(as.array(draws)), c(20L, 4L, 2L))
  expect_identical(as.array(shuffled)[, 3, "s[2]"], draws[41:60, 2])
})

test_that("posterior reads the chains, in every format", {
  skip_if_not_installed("posterior")
  formats <- c("", "_df", "_array", "_matrix", "_list", "_rvars")
  for (format in paste0("as_draws", formats)) {
    converted <- getExportedValue("posterior", format)(shuffled)
    expect_identical(posterior::nchains(converted), 4L)
    expect_equal(c(posterior::as_draws_array(converted)), c(as.array(draws)))
  }
  fit <- quick(y ~ x, toy)
  expect_identical(
    posterior::summarise_draws(fit, "mean")$variable, names(coef(fit))
  )
})

test_that("coda reads the chains and their times", {
  skip_if_not_installed("coda")
  thinned <- anti_mcmc(model_slice(), 3, 20, warmup = 7, thin = 5)
  chains <- coda::as.mcmc.list(thinned)
  expect_length(chains, 3)
  expect_equal(c(time(chains[[2]])), c(12, 17, 22, 27))
  expect_equal(c(chains[[2]]), thinned$x[5:8])
  expect_identical(coda::varnames(chains), "x")
})

test_that("bayesplot plots them", {
  skip_if_not_installed("bayesplot")
  skip_if_not_installed("coda")
  fit <- quick(y ~ x, toy)
  for (convert in c(as.array, posterior::as_draws, coda::as.mcmc.list)) {
    shown <- bayesplot::mcmc_trace(convert(fit))$data
    expect_identical(levels(shown$parameter), names(coef(fit)))
    expect_identical(nlevels(shown$chain), 8L)
  }
})

test_that("loading and fitting load no suggested package", {
  loaded <- in_new_process(function() {
    before <- loadedNamespaces()
    summary(antithetic::anti_probit(disease ~ igg, antithetic::lupus))
    setdiff(loadedNamespaces(), before)
  })
  expect_true(all(loaded %in% c("antithetic", "Rcpp", "codetools", "tools")))
})

test_that("posterior reads the effects of levels as a matrix", {
  skip_if_not_installed("posterior")
  data <- clinics
  levels(data$g)[1:2] <- c("Leeds, UK", "ward [2]")
  fit <- quick(size ~ (x | g), data, sampler = quote(anti_glmer))
  effects <- posterior::as_draws_rvars(fit)$r_g
  expect_identical(dim(effects), c(8L, 2L))
  expect_values(c(mean(effects)), unlist(ranef(fit)$g))
})
