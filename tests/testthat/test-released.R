# Programs written for a released version keep working.

expect_interface <- function(version, size) {
  namespace <- asNamespace("antithetic")
  methods <- getNamespaceInfo(namespace, "S3methods")
  offered <- c(
    getNamespaceExports(namespace), paste0(methods[, 1], ".", methods[, 2])
  )
  record <- parse(test_path("released", sprintf("interface-%s.txt", version)))
  expect_length(record, size)
  for (call in record) {
    name <- as.character(call[[1]])
    expect_true(name %in% offered, info = name)
    then <- vapply(as.list(call)[-1], deparse1, "", backtick = FALSE)
    bare <- !nzchar(names(then) %||% character(length(then)))
    names(then)[bare] <- then[bare]
    then[bare] <- ""
    now <- vapply(formals(namespace[[name]]), deparse1, "")

    # New arguments come after the old ones, or take a place in the dots.
    old <- as.character(names(then)[cumsum(names(then) == "...") == 0])
    expect_identical(as.character(names(now)[seq_along(old)]), old, info = name)
    expect_true(all(names(then) %in% names(now)), info = name)
    # The automatic rule stops where 0.05 did whenever that is cheap.
    then[names(then) == "tolerance" & then == "0.05"] <- '"auto"'
    # Replicates keep their law under the leading directions, and gain more.
    if (name == "anti_replicate") then[["coupling"]] <- '"leading"'
    # An argument that was required may have gained a default.
    expect_identical(unname(now[names(then)[!bare]]), unname(then[!bare]), name)
    added <- now[setdiff(names(now), c(names(then), "..."))]
    expect_true(all(nzchar(added)), info = name)
  }
}

test_that("released functions keep their arguments, order and defaults", {
  expect_interface("0.1.0", 60)
  expect_interface("0.2.0", 107)
  expect_interface("0.3.0", 150)
  expect_interface("0.4.0", 177)
})

test_that("a script written for 0.1.0 gets the results that it expects", {
  run <- new.env(parent = globalenv())
  expect_silent(sys.source(test_path("released", "script-0.1.0.R"), run))

  draws <- c("anti_draws", "data.frame")
  expect_s3_class(run$fit, c("anti_probit", "anti_fit", draws), exact = TRUE)
  expect_s3_class(run$logit, c("anti_logit", "anti_fit", draws), exact = TRUE)
  index <- c(".group", ".chain", ".iteration")
  expect_named(run$fit, c("(Intercept)", "glu", "bmi", index))
  expect_named(run$logit, c(names(run$fit), ".divergent"))
  expect_named(run$perfect, c("x", index, ".depth"))
  expect_identical(nrow(run$fit), 8000L)
  expect_named(coef(run$smaller), c("(Intercept)", "glu"))

  expect_s3_class(run$table, "data.frame")
  expect_named(run$table, c(
    "variable", "mean", "mcse", "sd", "q2.5", "q50", "q97.5", "ess", "vrf",
    "rhat"
  ))
  expect_true(all(c("contrast", names(run$table)) %in% names(run$effects)))
  expect_true(all(c("mcse_sd", "q50", "mcse_q50") %in% names(run$odds)))
  expect_named(run$chance, c("fit", "lwr", "upr"))

  # Estimates are plain averages of the draws.
  expect_equal(run$table$mean, unname(colMeans(as.matrix(run$fit))))
  expect_equal(coef(run$logit), colMeans(as.matrix(run$logit)))
  expect_equal(vcov(run$logit), cov(as.matrix(run$logit)))
  expect_equal(run$odds$mean, mean(exp(run$logit$bmi)))
  expect_equal(
    run$chance$fit, mean(pnorm(as.matrix(run$fit) %*% c(1, 150, 30)))
  )

  expect_means(run$forward, c(a = 0, b = 0))
  expect_means(run$perfect, c(x = 2))
  expect_means(run$hamiltonian, c(mu = 3))
  tuning <- attr(run$hamiltonian, "tuning")
  expect_true(all(c("step_size", "acceptance", "gradients") %in% names(tuning)))
  expect_identical(dim(run$uniforms), c(10L, 4L))
  expect_equal(rowMeans(run$normals), rep(2, 10))
  expect_s3_class(run$study, "anti_study")
  expect_lt(run$study$vrf, 0.7)
})

test_that("a script written for 0.2.0 gets the results that it expects", {
  run <- new.env(parent = globalenv())
  expect_silent(sys.source(test_path("released", "script-0.2.0.R"), run))

  fit <- c("anti_fit", "anti_draws", "data.frame")
  expect_s3_class(run$counts, c("anti_glm", fit), exact = TRUE)
  expect_s3_class(run$growth, c("anti_glmer", fit), exact = TRUE)
  expect_s3_class(run$table, c("anti_summary", "data.frame"), exact = TRUE)
  expect_named(run$table, c(
    "variable", "mean", "mcse", "sd", "q2.5", "q50", "q97.5", "ess", "vrf",
    "rhat", "mcse_sd", "mcse_q2.5", "mcse_q50", "mcse_q97.5"
  ))
  expect_true("shape" %in% names(run$wider))
  expect_named(run$growth[3:5], c(
    "sigma", "sd_Subject__Intercept", "r_Subject[M16,Intercept]"
  ))
  expect_named(run$interval, c("fit", "lwr", "upr"))
  expect_identical(dim(run$pointwise), c(10L, 3L))
  expect_s3_class(run$parts[[2]], "ranef.mer")
  expect_s3_class(run$parts[[3]], "VarCorr.merMod")
  expect_identical(run$parts[[4]], c(Subject = 27))
  expect_equal(run$unseen$fit, run$typical[[1]], tolerance = 0.01)
  expect_named(run$simulated, c("sim_1", "sim_2"))
  expect_equal(run$slope$mean, run$parts[[1]][["age"]], tolerance = 1e-3)
  expect_means(run$forward, c(a = 0, b = 0))
  expect_means(run$bounded, c(rate = 3))
})

test_that("a script written for 0.3.0 gets the results that it expects", {
  run <- new.env(parent = globalenv())
  expect_silent(sys.source(test_path("released", "script-0.3.0.R"), run))

  expect_named(run$chains, c("x", ".group", ".chain", ".iteration"))
  expect_identical(nrow(run$chains), 4000L)
  expect_within(run$table$mean, 2, run$table$mcse)
  expect_length(run$largest, 400)
  expect_equal(run$error$mean, mean(run$largest))
  expect_within(run$error$mean, 0.75, run$error$mcse)
  expect_s3_class(run$growth, "anti_glmer")
  expect_true("b[(Intercept) Subject:M16]" %in% names(run$growth))
  expect_named(run$robust[1:4], c("(Intercept)", "speed", "nu", "sigma"))
  expect_named(run$rated[1:3], c("wt", "3|4", "4|5"))
  expect_identical(colnames(run$chances), c("3", "4", "5"))
  expect_equal(unname(rowSums(run$chances)), c(1, 1))
  expect_true("zi" %in% names(run$inflated))
})

test_that("a script written for 0.4.0 gets the results that it expects", {
  run <- new.env(parent = globalenv())
  expect_silent(sys.source(test_path("released", "script-0.4.0.R"), run))

  expect_identical(run$i, 400L)
  expect_within(run$looped$mean, 0.75, run$looped$mcse)
  expect_within(run$waits$mean, 0.5, run$waits$mcse)
  expect_within(run$ratio$mean, 4, run$ratio$mcse)
  expect_equal(run$again, run$results[, 7])
  expect_s3_class(run$performance, "anti_performance")
  bias <- run$performance[run$performance$measure == "bias", ]
  expect_equal(bias$estimate, mean(run$results["estimate", ]) - 0.5)
  expect_lt(length(run$stopped), 1e5)
  expect_lte(anti_summary(run$stopped)$mcse, 0.02)
})
