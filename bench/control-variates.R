# What coupling and control variates each gain. A cost is the time of a fit with
# `iter = 1000` and its summary, times the worst variable's variance over
# repeated fits, as a share of its posterior variance.
data <- regression_data()
probit <- function(data) {
  function(...) anti_glm(y ~ ., stats::binomial("probit"), data, ...)
}
mixed <- function(formula, data, family) {
  function(...) anti_glmer(formula, data, family, keep_effects = FALSE, ...)
}
models <- list(
  "Probit, lupus" = probit(data$lupus),
  "Probit, Pima.tr" = probit(data$Pima.tr),
  "Linear mixed, sleepstudy" = mixed(
    Reaction ~ Days + (Days | Subject), lme4::sleepstudy, stats::gaussian()
  ),
  "Poisson mixed, epil" = mixed(
    y ~ lbase * trt + lage + V4 + (1 | subject), MASS::epil, stats::poisson()
  ),
  "Logit mixed, bacteria" = mixed(
    y ~ trt + I(week > 2) + (1 | ID), MASS::bacteria, stats::binomial()
  )
)

measure <- function(fit, coupling, control_variates) {
  time <- seconds(runs <- replicate(50, statistics(hushed(fit(
    iter = 1000, coupling = coupling, control_variates = control_variates
  )))))
  shares <- t(apply(runs, 1:2, stats::var)) / rowMeans(runs["sd", , ])^2
  worst <- apply(shares, 2, max)[c("mean", "sd")]
  list(error = sqrt(worst), cost = time * worst)
}

publish(rows_of(names(models), function(name) {
  neither <- measure(models[[name]], "independent", FALSE)
  coupled <- measure(models[[name]], "normal", FALSE)
  corrected <- measure(models[[name]], "independent", TRUE)
  both <- measure(models[[name]], "normal", TRUE)
  data.frame(
    model = name, estimate = names(both$error), plain_error = neither$error,
    error = both$error, coupling = neither$cost / coupled$cost,
    control_variates = neither$cost / corrected$cost,
    coupling_after = corrected$cost / both$cost
  )
}), "control-variates")
