# Models of 2,000 rows with four crossed factors and a slope on each, when the
# slopes' true sd is 0 and when it is 0.2. The levels are of unequal sizes.

crossed_rows <- function(levels, family, sd, seed, n = 2000) {
  set.seed(seed)
  data <- data.frame(lapply(levels, function(j) {
    factor(sample(j, n, TRUE, stats::rexp(j) + 0.1))
  }))
  x <- stats::rnorm(n)
  eta <- 0.3 * x + Reduce(`+`, lapply(data, function(f) {
    stats::rnorm(nlevels(f), 0, 0.6)[f] + sd * stats::rnorm(nlevels(f))[f] * x
  }))
  y <- switch(family,
    binomial = stats::rbinom(n, 1, stats::plogis(eta)),
    nbinom2 = stats::rnbinom(n, 3, mu = exp(2 + eta))
  )
  cbind(data, x, y)
}

formula <- y ~ x + (x | a) + (x | b) + (x | c) + (x | d)
designs <- list(
  c(a = 30, b = 8, c = 5, d = 3), c(a = 100, b = 40, c = 12, d = 6),
  c(a = 400, b = 200, c = 30, d = 6)
)

# Medians over three data sets.
compare <- function(levels, family, sd) {
  runs <- vapply(1:3, function(seed) {
    data <- crossed_rows(levels, family, sd, seed)
    ours <- seconds(fit <- hushed(anti_glmer(formula, data, family, seed = 1)))
    # If glmmTMB fails, the time until then counts.
    theirs <- seconds(peer <- try(silent = TRUE, hushed(glmmTMB::glmmTMB(
      formula, data, get(family, asNamespace("glmmTMB"))()
    ))))
    c(
      seconds = ours, glmmTMB = theirs,
      gradients = attr(fit, "tuning")$gradients / max(fit$.iteration),
      converged = attr(fit, "sampler")$reached$met,
      glmmTMB_failed = inherits(peer, "try-error")
    )
  }, numeric(5))
  data.frame(
    levels = toString(levels), family, sd,
    t(apply(runs[1:3, ], 1, stats::median)), t(rowSums(runs[4:5, ]))
  )
}

cases <- expand.grid(
  sd = c(0, 0.2), family = c("nbinom2", "binomial"), design = 1:3,
  stringsAsFactors = FALSE
)
publish(do.call(rbind, Map(
  compare, designs[cases$design], cases$family, cases$sd
)), "crossed")
