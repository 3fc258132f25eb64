test_that("the parts of a mixed model are posterior means", {
  for (name in names(family_cases)) {
    fit <- case_fit(name)
    means <- colMeans(as.matrix(fit))
    expect_equal(fixef(fit), means[1:4])
    expect_identical(ngrps(fit), c(g = 8, h = 6))
    effects <- ranef(fit)
    expect_equal(effects$g["c", "x"], means[["r_g[c,x]"]])
    expect_equal(effects$h["6", 1], means[["r_h[6,Intercept]"]])
    expect_values(
      attr(effects$g, "postVar")[, , 3],
      cov(as.matrix(fit)[, c("r_g[c,Intercept]", "r_g[c,x]")])
    )
    expect_values(as.data.frame(VarCorr(fit))$sdcor, c(
      means[c("sd_g__Intercept", "sd_g__x", "cor_g__Intercept__x")],
      means["sd_h__Intercept"], if (name %in% c("gaussian", "Gamma")) sigma(fit)
    ))
  }
})

test_that("correlations stand where their names say", {
  fit <- quick(size ~ (x + f | g), clinics, sampler = quote(anti_glmer))
  cor <- attr(VarCorr(fit)$g, "correlation")
  expect_true(isSymmetric(cor))
  table <- suppressMessages(short(summary(fit)))
  mean_of <- function(name) table$mean[table$variable == name]
  expect_equal(cor["x", "fmid"], mean_of("cor_g__x__fmid"))
  expect_equal(cor["ftop", "(Intercept)"], mean_of("cor_g__Intercept__ftop"))
})

test_that("they print without lme4's methods", {
  fit <- case_fit("gaussian")
  expect_output(print(VarCorr(fit)), "Groups +Name +Std.Dev. +Corr.*Residual")
  expect_output(print(VarCorr(fit), comp = "Variance"), "Variance")
  expect_output(print(ranef(fit)), "[$]g.*[$]h.*posterior variances")
  expect_null(attr(ranef(fit, condVar = FALSE)$g, "postVar"))
})

test_that("a fit without group terms says so", {
  for (method in c(ranef, VarCorr, ngrps)) {
    expect_refusal(method(quick(y ~ x, toy)), "no group terms")
  }
})

test_that("they are lme4's generics, with its shapes and close to its values", {
  skip_if_not_installed("lme4")
  for (name in c("fixef", "ranef", "VarCorr", "ngrps")) {
    expect_identical(
      getExportedValue("antithetic", name), getExportedValue("lme4", name)
    )
  }
  formulas <- c(
    Reaction ~ Days + (Days | Subject), Reaction ~ Days + (Days || Subject)
  )
  for (formula in formulas) {
    theirs <- lme4::lmer(formula, lme4::sleepstudy)
    ours <- anti_glmer(formula, lme4::sleepstudy, iter = 300, seed = 1)
    expect_equal(fixef(ours), fixef(theirs), tolerance = 0.01)
    expect_identical(ngrps(ours), ngrps(theirs))
    expect_equal(sigma(ours), sigma(theirs), tolerance = 0.03)
    expect_equal(predict(ours), predict(theirs), tolerance = 0.01)
    tables <- lapply(c(ours = list(ours), theirs), function(fit) {
      lapply(list(sds = VarCorr(fit), levels = ranef(fit)), as.data.frame)
    })
    expect_identical(tables$ours$sds[1:3], tables[[2]]$sds[1:3])
    expect_equal(tables$ours$sds$sdcor, tables[[2]]$sds$sdcor, tolerance = 0.15)
    expect_named(tables$ours$levels, names(tables[[2]]$levels))
    expect_equal(
      tables$ours$levels$condval, tables[[2]]$levels$condval, tolerance = 0.1
    )
  }
})
