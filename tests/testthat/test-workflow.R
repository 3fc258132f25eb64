test_that("a mixed Poisson model goes from a CSV file to a marginal effect", {
  packages <- c("MASS", "bayesplot", "loo", "emmeans")
  for (package in packages) skip_if_not_installed(package)
  local_marginaleffects()
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(MASS::epil, file, row.names = FALSE)
  visits <- read.csv(file)

  fit <- expect_silent(anti_glmer(
    y ~ lbase + trt + V4 + (1 | subject), visits, poisson,
    iter = 250, seed = 1
  ))
  expect_output(print(fit), "Poisson.*trtprogabide.*sd_subject__Intercept")

  # A Poisson model with an intercept reproduces the mean count.
  check <- bayesplot::pp_check(fit, "stat", ndraws = 200, seed = 1)
  expect_within(mean(check$data$value), mean(visits$y), 0.02)

  # Patients differ far more than a Poisson law allows.
  pooled <- update(fit, . ~ . - (1 | subject))
  criteria <- suppressWarnings(
    lapply(list(pooled = pooled, mixed = fit), loo::loo, r_eff = 1)
  )
  comparison <- expect_silent(loo::loo_compare(criteria))
  expect_identical(rownames(comparison), c("mixed", "pooled"))
  expect_lt(comparison[2, "elpd_diff"], -2 * comparison[2, "se_diff"])

  means <- emmeans::emmeans(fit, "trt", type = "response")
  expect_equal(
    summary(pairs(means, reverse = TRUE))$ratio, median(exp(fit$trtprogabide))
  )

  theirs <- marginaleffects::avg_comparisons(fit, variables = "trt")
  ours <- anti_effects(fit, "trt")
  expect_equal(theirs$estimate, ours$q50, tolerance = 0.05)
  expect_lt(ours$mean, 0)
})

test_that("fits and their methods need no suggested package", {
  skip_if_not_installed("callr")
  skip_on_os("windows") # which has no symbolic links for most users
  # A library with the package, what it imports, and nothing else.
  installed <- utils::installed.packages()
  needed <- c("antithetic", unlist(tools::package_dependencies(
    "antithetic", installed, c("Depends", "Imports"),
    recursive = TRUE
  )))
  bare <- withr::local_tempdir()
  homes <- find.package(needed, quiet = TRUE)
  skip_if_not(all(suppressWarnings(file.symlink(homes, bare))))
  result <- in_new_process(function(bare) {
    .libPaths(bare, include.site = FALSE)
    library(antithetic)
    fit <- anti_glmer(distance ~ age + (1 | Subject), nlme::Orthodont, seed = 1)
    parts <- list(
      fit, summary(fit), fixef(fit), ranef(fit), VarCorr(fit), predict(fit),
      simulate(fit), anti_effects(fit), family(fit)
    )
    list(
      printed = utils::capture.output(print(parts)),
      namespaces = loadedNamespaces(), levels = ngrps(fit)
    )
  }, bare)
  expect_match(result$printed, "sd_Subject__Intercept", all = FALSE)
  expect_identical(result$levels, c(Subject = 27))
  others <- c("emmeans", "insight", "loo", "rstantools", "generics", "lme4")
  expect_length(intersect(result$namespaces, others), 0)
})
