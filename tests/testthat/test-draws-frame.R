draws <- anti_mcmc(model_pumps(), 2, 30, groups = 2, seed = 1)

test_that("draws are a data frame of variables, then an integer index", {
  expect_s3_class(draws, c("anti_draws", "data.frame"), exact = TRUE)
  expect_named(draws, c("beta", indexed("lambda", 10), index_columns))
  expect_identical(draws$.group, rep(1:2, each = 60))
  expect_identical(draws$.chain, rep(1:4, each = 30))
  expect_identical(draws$.iteration, rep(1:30, 4))
})

test_that("a subset is draws only while it has the index", {
  expect_s3_class(draws[draws$.group == 1, -2], "anti_draws")
  expect_identical(class(draws[1:2]), "data.frame")
  expect_identical(draws[, "beta"], draws$beta)
  fit <- quick(y ~ x, toy)
  expect_s3_class(fit[fit$.iteration > 5, ], "anti_probit")
  expect_identical(class(fit[-1]), class(draws))
})

test_that("results hold no external pointer", {
  results <- list(draws, model_pumps(), quick(y ~ poly(x, 2), toy))
  kinds <- NULL
  serialize(results, NULL, refhook = function(x) {
    kinds <<- c(kinds, typeof(x))
    NULL
  })
  expect_identical(unique(kinds), "environment")
})

# Summaries saved in format 1 have no class of their own.
expect_same_table <- function(table, saved) {
  table <- plain_frame(short(table))
  saved <- plain_frame(saved)
  # R-hat ranks distances from the median, whose ties depend on rounding.
  expect_equal(table$rhat, saved$rhat, tolerance = 0.01)
  # The error of a count has a floor, which the saved summaries lack.
  counts <- table$q2.5 %% 1 == 0 & table$q97.5 %% 1 == 0
  expect_equal(pmax(table$mcse, saved$mcse), table$mcse)
  expect_equal(pmin(table$mcse, saved$mcse + 0.1 * saved$sd), table$mcse)
  errors <- c("mcse", "ess", "vrf")
  table[counts, errors] <- saved[counts, errors]
  expect_equal(table[names(table) != "rhat"], saved[names(saved) != "rhat"])
}

# One folder for each released format. Never regenerate them.
test_that("saved draws and fits open whole", {
  folders <- list.dirs(test_path("saved"), recursive = FALSE)
  expect_gt(length(folders), 0)
  for (folder in folders) {
    saved <- readRDS(file.path(folder, "results.rds"))
    for (name in names(saved$draws)) {
      old <- saved$draws[[name]]
      expect_same_table(
        summary(old, control_variates = FALSE),
        (saved$plain %||% saved$summaries)[[name]]
      )
      expect_output(print(old), "draws")
    }
    for (link in c("probit", "logit")) {
      old <- saved$draws[[link]]
      expect_equal(predict(old, saved$newdata), saved$predictions[[link]])
      expect_same_table(anti_effects(old), saved$effects[[link]])
    }
    csv <- read.csv(file.path(folder, "probit.csv"), check.names = FALSE)
    expect_same_table(anti_summary(csv), saved$summaries$probit)
    expect_identical(nrow(anti_cftp(saved$model, 2, 3)), 6L)
  }
})

# Later versions may fit other terms, so corrected estimates need only agree
# within their errors.
test_that("saved fits keep their scores and their group terms", {
  saved <- readRDS(test_path("saved", "format-2", "results.rds"))
  for (name in c("glm", "glmer")) {
    old <- saved$draws[[name]]
    table <- expect_no_message(short(summary(old)))
    expect_within(table$mean, saved$summaries[[name]]$mean, table$mcse, z = 2)
    expect_lt(min(table$mcse / saved$plain[[name]]$mcse), 0.9)
    expect_equal(predict(old, saved$newdata), saved$predictions[[name]])
  }
})

test_that("a saved model with a list as its state still runs", {
  model <- readRDS(test_path("saved", "format-2", "results.rds"))$shaped_model
  table <- summary(anti_mcmc(model, iter = 200, seed = 1), mcse = "all")
  expect_identical(table$variable, c("x[1]", "x[2]"))
  expect_within(table$sd, sqrt(4 / 3), table$mcse_sd)
})
