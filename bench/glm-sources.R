# Where the gain of anti_glm() comes from, and how other numbers of chains and
# groups compare with the default. A cost is the time of a fit and its summary,
# multiplied by the worst coefficient's squared error in repeated fits.
data <- regression_data()[c("lupus", "Pima.tr", "SwissLabor")]
replicates <- 30

cost <- function(d, reference, ...) {
  fit <- function() anti_glm(y ~ ., stats::binomial("probit"), d, ...)
  cost_of(repeated_fits(fit, reference, replicates))
}

references <- lapply(data, function(d) {
  statistics(hushed(anti_glm(
    y ~ ., stats::binomial("probit"), d,
    iter = 1000, groups = 20, acceptance = 0.99
  )))
})

# Each gain is the factor by which one change lowers the cost.
publish(rows_of(names(data), function(name) {
  run <- function(coupling, control_variates) {
    cost(
      data[[name]], references[[name]],
      iter = 1000, coupling = coupling, control_variates = control_variates
    )
  }
  independent <- run("independent", FALSE)
  coupled <- run("normal", FALSE)
  corrected <- run("independent", TRUE)
  both <- run("normal", TRUE)

  # The paths give the same draws up to rounding, so only the time differs.
  timed_on <- function(path) {
    function() {
      on_path(path, statistics(hushed(anti_glm(
        y ~ ., stats::binomial("probit"), data[[name]],
        iter = 1000, seed = 1
      ))))
    }
  }
  paths <- simd_paths()
  times <- race(timed_on(paths[1]), timed_on(paths[length(paths)]), rounds = 3)
  data.frame(
    data = name, estimate = names(both), vector_code = times[1] / times[2],
    coupling = independent / coupled, control_variates = coupled / both,
    coupling_after = corrected / both
  )
}), "bench-glm-sources")

# Each candidate keeps 8,000 draws. A gain is the default's cost over the
# candidate's, as a geometric mean over the data sets. Lupus is left out: a few
# of its fits diverge and fall back on plain averages, and their number, which
# is chance, would decide the result.
smooth <- c("Pima.tr", "SwissLabor")
candidates <- data.frame(
  k = c(8L, 4L, 2L, 16L, 8L), groups = c(1L, 2L, 4L, 1L, 2L)
)
log_costs <- Reduce(`+`, lapply(smooth, function(name) {
  t(log(mapply(function(k, groups) {
    cost(
      data[[name]], references[[name]],
      k = k, groups = groups, iter = 8000 / (k * groups)
    )
  }, candidates$k, candidates$groups)))
})) / length(smooth)
gains <- exp(-sweep(log_costs, 2, log_costs[1, ]))
publish(cbind(candidates, gains), "bench-glm-defaults")
