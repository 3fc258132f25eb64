test_that("re.form chooses the group terms", {
  fit <- case_fit("poisson")
  choices <- list(
    list(NA, NULL), list(~0, NULL), list(~ (1 | h), "h"),
    list(~ (1 + x | g), "g"), list(~ (1 | h) + (x | g), c("g", "h"))
  )
  for (choice in choices) {
    expected <- colMeans(eta_by_hand(fit, terms = choice[[2]]))
    expect_values(predict(fit, re.form = choice[[1]]), expected)
    needed <- clinics[c("x", "f", "o", choice[[2]])]
    expect_values(predict(fit, needed, re.form = choice[[1]]), expected)
  }
  expect_refusal(predict(fit, re.form = ~ (1 | g)), "`(1 | g)`", "`(x | g)`")
  expect_refusals(predict, list(fit), list(
    re.form = "g", re.form = ~g, allow.new.levels = NA, seed = "a"
  ))
})

test_that("an unseen level needs permission, and a missing one gives NA", {
  fit <- case_fit("gaussian")
  new <- changed(clinics[1:3, ], g = c("a", "z", NA))
  expect_refusal(predict(fit, new), "\"z\"", "allow.new.levels", "re.form")
  expect_values(predict(fit, new, allow.new.levels = TRUE), c(
    predict(fit)[1], predict(fit, re.form = ~ (1 | h))[2], NA
  ))
  expect_false(anyNA(predict(fit, new, re.form = NA)))
})

new_levels <- function(fit, new, seed = 1) {
  posterior_linpred.anti_fit(fit, FALSE, new, NULL, NULL, TRUE, seed) -
    posterior_linpred.anti_fit(fit, FALSE, new, NULL, NA, TRUE, seed)
}

test_that("new levels have the fitted covariance, and are independent", {
  fit <- with_fixed_draws(case_fit("gaussian"), list(
    sd_g__Intercept = 2, sd_g__x = 0.5, cor_g__Intercept__x = -0.6,
    sd_h__Intercept = 1
  ))
  new <- data.frame(
    x = c(0, 3, 0), g = c("y", "y", "z"), h = c(7, 8, 7), f = "low", o = 0
  )
  z <- cbind(1, new$x)
  same <- function(level) outer(level, level, "==")
  exact <- z %*% matrix(c(4, -0.6, -0.6, 0.25), 2) %*% t(z) * same(new$g) +
    same(new$h)
  effects <- new_levels(fit, new)
  error <- sqrt((outer(diag(exact), diag(exact)) + exact^2) / nrow(fit))
  expect_within(crossprod(effects) / nrow(fit), exact, error)
  expect_law(effects[, 1] / sqrt(5), pnorm)
})

test_that("a new level keeps its effect in every block, and follows the seed", {
  fit <- with_fixed_draws(case_fit("gaussian"), list())
  new <- changed(clinics[rep(1, 300), ], g = "z")
  expect_gt(length(row_blocks(1:300, nrow(fit))), 1)
  effects <- new_levels(fit, new)
  expect_identical(effects[, 300], effects[, 1])
  expect_values(new_levels(fit, new[1, ]), effects[, 1])
  expect_false(any(new_levels(fit, new[1, ], seed = 2) == effects[, 1]))
})

test_that("the root of each covariance matrix is its Cholesky factor", {
  withr::local_seed(1)
  for (q in 1:4) {
    sigma <- rWishart(1, 6, diag(q))[, , 1, drop = FALSE][seq_len(q^2)]
    sigma <- matrix(sigma, q)
    values <- c(sqrt(diag(sigma)), cov2cor(sigma)[upper.tri(sigma)])
    names(values) <- letters[seq_along(values)]
    term <- list(columns = 1:q, sd = letters[1:q], cor = names(values)[-(1:q)])
    root <- covariance_roots(list(columns = as.list(values), n = 1), term)
    expect_values(c(root), c(t(chol(sigma))))
  }
})

test_that("without the effects, only what needs them is refused", {
  full <- case_fit("poisson")
  lean <- short(update(full, keep_effects = FALSE))
  for (needs in c(predict, fitted, residuals, ranef, anti_log_lik)) {
    expect_refusal(needs(lean), "keep_effects")
  }
  expect_refusal(anti_effects(lean), "keep_effects", "re.form = NA")
  expect_refusal(simulate(lean, re.form = NULL), "keep_effects")
  new <- changed(clinics[1:2, ], g = "z", h = "9")
  others <- list(
    fixef, VarCorr, ngrps, function(fit) simulate(fit, seed = 1),
    function(fit) predict(fit, type = "response", re.form = NA),
    function(fit) short(anti_effects(fit, re.form = NA)),
    function(fit) anti_log_lik(fit, new, allow.new.levels = TRUE, seed = 1)
  )
  for (method in others) expect_equal(method(lean), method(full))
})

test_that("a dropped column of effects is named", {
  fit <- case_fit("poisson")
  fit[["r_g[a,x]"]] <- NULL
  expect_refusal(fitted(fit), "lost its column `r_g[a,x]`")
})
