# Mixed models whose priors may be on the wrong scale, and their exact
# posteriors. A case has a `fit(...)` and its `exact()` marginals.

# The marginals of a density whose modes may be narrow and far apart. Each pass
# drops the cells whose density is negligible, and refines the rest. Each
# marginal has the `edges` of its cells and their `mass`.
exact_marginals <- function(log_density, ranges,
                            n = if (length(ranges) == 2) 200 else 100) {
  cells <- lapply(ranges, function(range) {
    edges <- seq(range[1], range[2], length.out = n + 1)
    cbind(edges[-(n + 1)], edges[-1])
  })
  for (drop in c(300, 40, 25, NA)) {
    points <- expand.grid(lapply(cells, rowMeans), KEEP.OUT.ATTRS = FALSE)
    value <- do.call(log_density, unname(points))
    value <- array(value - max(value), vapply(cells, nrow, 0L))
    if (is.na(drop)) break
    cells[] <- lapply(seq_along(cells), function(j) {
      kept <- apply(value, j, max) > -drop
      kept <- kept | c(kept[-1], FALSE) | c(FALSE, kept[-length(kept)])
      cut_up(cells[[j]][kept, , drop = FALSE], n)
    })
  }
  widths <- lapply(cells, function(cell) cell[, 2] - cell[, 1])
  mass <- prop.table(exp(value) * Reduce(outer, widths))
  Map(function(cell, j) {
    list(edges = cell, mass = apply(mass, j, sum))
  }, cells, seq_along(cells))
}

# Replaces `cells` by a finer grid. Every run of adjacent cells is cut into the
# same number of new ones: `n` if there is one run, and at least n / 2.5.
cut_up <- function(cells, n) {
  run <- cumsum(c(TRUE, cells[-1, 1] > cells[-nrow(cells), 2]))
  do.call(rbind, lapply(unique(run), function(r) {
    count <- ceiling(n / min(max(run), 2.5))
    ends <- range(cells[run == r, ])
    edges <- seq(ends[1], ends[2], length.out = count + 1)
    cbind(edges[-(count + 1)], edges[-1])
  }))
}

# The masses between the valleys of a marginal.
basin_masses <- function(marginal) {
  density <- marginal$mass / (marginal$edges[, 2] - marginal$edges[, 1])
  valley <- c(FALSE, diff(sign(diff(density))) > 0, FALSE)
  c(rowsum(marginal$mass, cumsum(valley)))
}

heaviest_share <- function(marginals) {
  min(vapply(marginals, function(marginal) max(basin_masses(marginal)), 0))
}

# The largest gap between an exact distribution function and that of the draws.
# The marginals of sds are those of their logs.
largest_gap <- function(fit, marginals) {
  max(vapply(intersect(names(marginals), names(fit)), function(name) {
    draws <- fit[[name]]
    if (grepl("^(sigma$|sd_)", name)) draws <- log(draws)
    exact <- marginals[[name]]
    max(abs(stats::ecdf(draws)(exact$edges[, 2]) - cumsum(exact$mass)))
  }, 0))
}

# A prior of about this `size`, as a user would write it, and its log density.
sd_prior <- function(law, size) {
  switch(law,
    exponential = list(call("exponential", 1 / size), function(x) -x / size),
    normal = list(call("normal", 0, size), function(x) -(x / size)^2 / 2),
    t = list(call("student_t", 3, 0, size), function(x) {
      -2 * log1p((x / size)^2 / 3)
    }),
    gamma = list(call("gamma", 2, 2 / size), function(x) log(x) - 2 * x / size),
    lognormal = list(call("lognormal", log(size), 0.5), function(x) {
      stats::dlnorm(x, log(size), 0.5, TRUE)
    })
  )
}

# y ~ (1 | a), or y ~ (1 | a) + (1 | b), on a balanced design. `priors` are from
# sd_prior(), for `sigma` and then for each factor. The intercept has a t prior
# with this `scale` and `df`, written as a normal whose precision is gamma.
gaussian_case <- function(data, priors, scale, df = Inf) {
  factors <- setdiff(names(data), "y")
  strata <- stats::anova(stats::lm(y ~ ., data))
  per_level <- nrow(data) / vapply(data[factors], nlevels, 0L)
  scales <- seq_along(priors)
  log_density <- function(...) {
    sds <- lapply(list(...), exp)
    between <- Map(function(sd, n) n * sd^2, sds[scales[-1]], per_level)
    expected <- lapply(c(between, 0), `+`, sds[[1]]^2)
    weight <- if (is.finite(df)) sds[[length(sds)]] else 1
    of_mean <- scale^2 / weight + Reduce(`+`, between, sds[[1]]^2) / nrow(data)
    normal <- function(variance, df, squares) {
      -(df * log(variance) + squares / variance) / 2
    }
    Reduce(`+`, c(
      Map(normal, expected, strata$Df, strata[["Sum Sq"]]),
      Map(function(prior, sd) prior[[2]](sd) + log(sd), priors, sds[scales]),
      list(normal(of_mean, 1, mean(data$y)^2)),
      if (is.finite(df)) list(df / 2 * (log(weight) - weight))
    ))
  }
  sds <- c("sigma", paste0("sd_", factors, "__Intercept"))
  ranges <- rep(list(log(stats::sd(data$y)) + c(-17, 12)), length(sds))
  ranges <- c(
    stats::setNames(ranges, sds), if (is.finite(df)) list(weight = c(-30, 4))
  )
  written <- lapply(priors, `[[`, 1)
  list(
    exact = function(...) exact_marginals(log_density, ranges, ...),
    fit = function(...) {
      do.call(anti_glmer, list(
        stats::reformulate(sprintf("(1 | %s)", factors), "y"), data,
        prior_aux = written[[1]],
        prior_group_sd = as.call(c(
          quote(list), stats::setNames(written[-1], factors)
        )),
        prior_intercept = if (is.finite(df)) {
          call("student_t", df, 0, scale)
        } else {
          call("normal", 0, scale)
        }, ...
      ))
    }
  )
}

# Each level of `a` has a predictor eta, which is normal about an intercept. It
# is the log of a Poisson mean, or of `sigma` about a mean of 0. Either way the
# level's log-likelihood is slope * eta - size * exp(rate * eta).
log_link_case <- function(data, prior, scale, of_sigma) {
  n <- c(table(data$a))
  sums <- c(rowsum(if (of_sigma) data$y^2 else data$y, data$a))
  log_density <- function(intercept, log_sd) {
    sd <- exp(log_sd)
    levels <- Map(function(slope, size) {
      level_integral(slope, size, if (of_sigma) -2 else 1, intercept, sd)
    }, if (of_sigma) -n else sums, if (of_sigma) sums / 2 else n)
    Reduce(`+`, levels) + prior[[2]](sd) + log_sd - (intercept / scale)^2 / 2
  }
  names <- c("(Intercept)", "sd_a__Intercept")
  if (of_sigma) names <- c("sigma_(Intercept)", "sd_a__sigma_Intercept")
  ranges <- stats::setNames(list(c(-8, 14), c(-17, 5)), names)
  on_intercept <- call("normal", 0, scale)
  arguments <- if (of_sigma) {
    list(
      dispformula = ~ (1 | a), prior_intercept = quote(normal(0, 1e-6)),
      prior = as.call(stats::setNames(
        list(quote(list), on_intercept), c("", names[1])
      )),
      prior_group_sd = call("list", sd_a__sigma_Intercept = prior[[1]])
    )
  } else {
    list(
      family = "poisson", prior_intercept = on_intercept,
      prior_group_sd = prior[[1]]
    )
  }
  list(
    exact = function(...) exact_marginals(log_density, ranges, ...),
    fit = function(...) {
      formula <- if (of_sigma) y ~ 1 else y ~ (1 | a)
      do.call(anti_glmer, c(list(formula, data), arguments, list(...)))
    }
  )
}

# The log of a level's likelihood, averaged over its effect. Bisection finds
# the integrand's peak, and a midpoint rule integrates around it.
level_integral <- function(slope, size, rate, intercept, sd) {
  own <- log(max(slope / (size * rate), 1e-9)) / rate
  peak <- (own + intercept) / 2
  step <- abs(own - intercept) / 4
  for (halving in 1:36) {
    rise <- slope - size * rate * exp(rate * peak) - (peak - intercept) / sd^2
    peak <- peak + sign(rise) * step
    step <- step / 2
  }
  width <- 1 / sqrt(size * rate^2 * exp(rate * peak) + 1 / sd^2)
  at <- function(eta) {
    slope * eta - size * exp(rate * eta) - ((eta - intercept) / sd)^2 / 2
  }
  top <- at(peak)
  heights <- lapply(-8:8, function(t) exp(at(peak + t * width) - top))
  top + log(Reduce(`+`, heights) * width / sd)
}

# A balanced design. `sds` and `levels` are named by the factors.
crossed_data <- function(mean, sigma, sds, levels, rows) {
  data <- expand.grid(lapply(levels, gl, k = 1))
  data <- data[rep(seq_len(nrow(data)), rows), , drop = FALSE]
  effects <- Map(function(f, sd) stats::rnorm(nlevels(f), 0, sd)[f], data, sds)
  data$y <- mean + Reduce(`+`, effects) + stats::rnorm(nrow(data), 0, sigma)
  data
}
