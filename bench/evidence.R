# Marginal likelihoods against exact ones, with the coverage of their stated
# errors, and against brms's own on a mixed model.
helpers <- test_helpers("mixed", "terms")

# The integral of exp(log_density) over a square, by the midpoint rule.
log_integral <- function(log_density, from, to) {
  axis <- helpers$midpoints(from, to, 600)
  values <- outer(axis, axis, log_density)
  max(values) + log(mean(exp(values - max(values))) * (to - from)^2)
}

# Two events in 200 rows, and a posterior that is far from normal.
rare <- data.frame(x = 0:1, yes = c(0, 2), no = c(100, 98))
levels <- helpers$binary_levels()

cases <- c(helpers$term_cases, list(
  `Rare events` = list(
    fit = function(...) {
      anti_glm(cbind(yes, no) ~ x, binomial, rare, prior_sd = 5, ...)
    },
    exact = function(fit) {
      list(evidence = log_integral(function(a, b) {
        stats::dnorm(a, 0, 5, TRUE) + stats::dnorm(b, 0, 5, TRUE) +
          stats::dbinom(0, 100, stats::plogis(a), TRUE) +
          stats::dbinom(2, 100, stats::plogis(a + b), TRUE)
      }, -30, 30))
    }
  ),
  `Logit with 20 levels` = list(
    fit = function(...) {
      anti_glmer(
        cbind(successes, failures) ~ (1 | g), levels, binomial,
        prior_sd = 2, ...
      )
    },
    exact = function(fit) {
      t <- helpers$midpoints(-7, 7, 120)
      counts <- tabulate(levels$successes + 1)
      list(evidence = log_integral(function(shifted, sd) {
        chance <- stats::plogis(shifted - 5 + outer(sd, t))
        each <- vapply(0:6, function(s) {
          log(c(stats::dbinom(s, 6, chance) %*% stats::dnorm(t)) * 14 / 120)
        }, sd)
        c(each %*% counts) + stats::dnorm(shifted - 5, 0, 2, TRUE) - sd
      }, 0, 8))
    }
  )
))

summarised <- function(name, fit, truth, truth_error = 0, runs = 200) {
  found <- bridgesampling::bridge_sampler(fit, repetitions = runs)
  errors <- found$logml - truth
  stated <- sqrt(found$mcse_logml^2 + truth_error^2)
  data.frame(
    model = name, runs, bias = mean(errors), largest = max(abs(errors)),
    stated = mean(found$mcse_logml),
    coverage = 100 * mean(abs(errors) < 1.96 * stated)
  )
}

table <- rows_of(names(cases), function(name) {
  fit <- cases[[name]]$fit(seed = 1)
  summarised(name, fit, cases[[name]]$exact(fit)$evidence)
})

# brms's estimate comes from a long run of NUTS on its own program.
arguments <- list(
  Reaction ~ Days + (Days | Subject), lme4::sleepstudy,
  prior = brms::set_prior("normal(0, 20)")
)
shell <- do.call(brms::brm, c(arguments, empty = TRUE))
program <- compile_stan(code = as.character(shell$model))
theirs <- replicate(4, {
  draws <- quiet(rstan::sampling(
    program, unclass(brms::standata(shell)), iter = 11000, warmup = 1000
  ))
  bridgesampling::bridge_sampler(draws, silent = TRUE)$logml
})
publish(rbind(table, summarised(
  "Sleep study, against brms", do.call(anti_brm, arguments), mean(theirs),
  stats::sd(theirs) / 2, 20
)), "evidence")
