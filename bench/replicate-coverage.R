# How often the stated 95% interval of anti_replicate() covers an exact mean,
# beside the usual interval of plain replicates.

calls <- 1000

# Each has its `code`, its exact `mean`, and a quick way to draw n `plain`
# replicates.
outcomes <- list(
  "Smooth: a product of three inputs" = list(
    code = quote(rbeta(1, 70, 30) * rlnorm(1, -0.3, 0.15) * rgamma(1, 25)),
    mean = 0.7 * exp(-0.3 + 0.15^2 / 2) * 25,
    plain = function(n) rbeta(n, 70, 30) * rlnorm(n, -0.3, 0.15) * rgamma(n, 25)
  ),
  "Smooth: a squared error" = list(
    code = quote(sum(rnorm(20))^2), mean = 20,
    plain = function(n) 20 * rchisq(n, 1)
  ),
  "Two-valued: a power" = list(
    code = quote({
      x <- rnorm(20, 0.5)
      sum(x) > qt(0.95, 19) * sqrt((20 * sum(x^2) - sum(x)^2) / 19)
    }),
    mean = pt(qt(0.95, 19), 19, sqrt(5), lower.tail = FALSE),
    plain = function(n) rt(n, 19, sqrt(5)) > qt(0.95, 19)
  ),
  "Two-valued: one input" = list(
    code = quote(100 * (runif(1) < 0.05)), mean = 5,
    plain = function(n) 100 * (runif(n) < 0.05)
  ),
  "Rare: 1 in 500" = list(
    code = quote(rnorm(1) + rnorm(1) > sqrt(2) * qnorm(0.998)), mean = 0.002,
    plain = function(n) runif(n) < 0.002
  ),
  "Mixed: a jump under noise" = list(
    code = quote(10 * (runif(1) < 0.0513) + 3 * rnorm(1)), mean = 0.513,
    plain = function(n) 10 * (runif(n) < 0.0513) + 3 * rnorm(n)
  ),
  "Mixed: a cost that is often 0" = list(
    code = quote((runif(1) < 0.2) * rexp(1)), mean = 0.2,
    plain = function(n) (runif(n) < 0.2) * rexp(n)
  ),
  "Skewed: a lognormal" = list(
    code = quote(rlnorm(1)), mean = exp(0.5), plain = rlnorm
  )
)

coverage_at <- function(outcome, n) {
  covers <- function(mean, se) isTRUE(abs(mean - outcome$mean) < 1.96 * se)
  call <- bquote(anti_replicate(.(n), .(outcome$code)))
  ours <- replicate(calls, {
    table <- anti_summary(at_top(call), NULL)
    covers(table$mean, table$mcse)
  })
  plain <- replicate(calls, {
    x <- outcome$plain(n)
    covers(mean(x), sd(x) / sqrt(n))
  })
  shares <- 100 * c(mean(ours), mean(plain))
  stats::setNames(shares, paste0(c("ours", "plain"), n))
}

publish(rows_of(names(outcomes), function(name) {
  shares <- lapply(c(100, 1000, 10000), coverage_at, outcome = outcomes[[name]])
  data.frame(outcome = name, t(unlist(shares)))
}), "replicate-coverage")
