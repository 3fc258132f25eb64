# How often the stated 95% intervals of anti_performance(), and of a `statistic`
# in anti_summary(), cover the exact value.

calls <- c("200" = 400, "1000" = 400)

# A row for each value that `run(n)` estimates. It returns their `estimate` and
# `mcse`, in the order of `exact`.
coverage_rows <- function(case, exact, run) {
  shares <- lapply(names(calls), function(n) {
    covered <- replicate(calls[[n]], {
      found <- run(as.double(n))
      (abs(found$estimate - exact) < 1.96 * found$mcse) %in% TRUE
    })
    100 * rowMeans(rbind(covered))
  })
  names(shares) <- paste0("n", names(calls))
  data.frame(case, value = names(exact), shares, row.names = NULL)
}

run_code <- function(n, code) at_top(bquote(anti_replicate(.(n), .(code))))

# The estimate is the mean of 10 normals with a mean of 0.6, and the truth is
# 0.5. The estimate and its standard error are independent, so each measure is
# one integral, also among the fits that stay below `top` and `widest`.
exact_measures <- function(top = Inf, widest = Inf) {
  below <- function(x) pnorm(pmin(x, top), 0.6, sqrt(0.1))
  over_estimate <- function(f) {
    weighted <- function(x) f(x) * dnorm(x, 0.6, sqrt(0.1))
    integrate(weighted, -3, min(top, 4), rel.tol = 1e-8)$value / below(Inf)
  }
  over_se <- function(f) {
    weighted <- function(q) f(sqrt(q / 90)) * dchisq(q, 9)
    last <- min(90 * widest^2, 100)
    integrate(weighted, 0, last, rel.tol = 1e-8)$value / pchisq(last, 9)
  }
  covers <- function(value) {
    over_se(function(se) {
      reach <- qnorm(0.975) * se
      (below(value + reach) - below(value - reach)) / below(Inf)
    })
  }
  centre <- over_estimate(identity)
  empse <- sqrt(over_estimate(function(x) (x - centre)^2))
  mse <- over_estimate(function(x) (x - 0.5)^2)
  modelse <- sqrt(over_se(function(se) se^2))
  c(
    bias = centre - 0.5, empse = empse, mse = mse, rmse = sqrt(mse),
    modelse = modelse, relerror = 100 * (modelse / empse - 1),
    coverage = covers(0.5), becoverage = covers(centre), power = 1 - covers(0)
  )
}

failures <- list(
  "No failures" = list(when = FALSE, exact = exact_measures()),
  "Failures at random" = list(
    when = quote(runif(1) < 0.1), exact = exact_measures()
  ),
  "Failures that depend on the data" = list(
    when = quote(estimate > 1.1 || se > 0.43), exact = exact_measures(1.1, 0.43)
  )
)

measures <- rows_of(names(failures), function(case) {
  code <- bquote({
    x <- rnorm(10, 0.6)
    estimate <- sum(x) / 10
    se <- sqrt(sum((x - estimate)^2) / 90)
    c(estimate = estimate, se = if (.(failures[[case]]$when)) NA else se)
  })
  coverage_rows(case, failures[[case]]$exact, function(n) {
    anti_performance(run_code(n, code), 0.5)[1:9, ]
  })
})

# Each has its `code`, the function `f` of the replicates, and its exact value.
functions <- list(
  "A ratio of means" = list(
    code = quote(rgamma(1, 4) * c(rlnorm(1, 0, 0.3), rbeta(1, 7, 3))),
    f = function(x) sum(x[1, ]) / sum(x[2, ]), exact = exp(0.045) / 0.7
  ),
  "A root mean squared error" = list(
    code = quote(sum(rexp(5)) / 5), f = function(x) sqrt(mean((x - 1)^2)),
    exact = sqrt(0.2)
  ),
  "A median" = list(
    code = quote(rexp(1) + rexp(1)), f = median, exact = qgamma(0.5, 2)
  ),
  "A jump in one input" = list(
    code = quote(runif(1)), f = function(p) mean(p < 0.05), exact = 0.05
  ),
  "A skewed outcome" = list(
    code = quote(rlnorm(1)), f = function(x) log(mean(x)), exact = 0.5
  ),
  # No interval can cover this in the 37% of studies of 200 that never see it.
  "A rare event: 1 in 200" = list(
    code = quote(rnorm(1) + rnorm(1)),
    f = function(z) mean(z > sqrt(2) * qnorm(0.995)), exact = 0.005
  )
)

any_function <- rows_of(names(functions), function(name) {
  one <- functions[[name]]
  coverage_rows("Statistic", stats::setNames(one$exact, name), function(n) {
    table <- anti_summary(run_code(n, one$code), statistic = one$f)
    list(estimate = table$mean, mcse = table$mcse)
  })
})

# Rows that have lost their groups should get errors that are too large.
moved <- c("Shuffled", "A fifth filtered out", "Filtered, with numbers")
disturbed <- coverage_rows(
  "Mean of a table", stats::setNames(rep(1, 3), moved), function(n) {
    table <- data.frame(rep = seq_len(n), y = run_code(n, quote({
      rexp(1) * rexp(1)
    })))
    kept <- runif(n) < 0.8
    parts <- list(table$y[sample(n)], table$y[kept], table[kept, ])
    found <- rows_of(parts, function(part) anti_summary(part, NULL))
    list(estimate = found$mean, mcse = found$mcse)
  }
)

publish(rbind(measures, any_function, disturbed), "performance-coverage")
