# What the search for modes adds to a default fit, on the models of the other
# benchmarks. Without it, a fit would climb once from its starting point.

# Runs a benchmark's script as far as its list of `models`.
models_of <- function(part) {
  place <- new.env()
  for (expression in parse(file.path("bench", paste0(part, ".R")))) {
    eval(expression, place)
    if (!is.null(place$models)) return(place$models)
  }
}

ours <- asNamespace("antithetic")

# The time of a default fit, and that of the search beyond the first climb.
cost_of <- function(fit) {
  parts <- NULL
  keep <- function(found) parts <<- found
  suppressMessages(trace(
    "search_modes", bquote(.(keep)(parts)), where = ours, print = FALSE
  ))
  hushed(fit())
  suppressMessages(untrace("search_modes", where = ours))
  repeats <- ceiling(0.2 / max(seconds(hushed(fit())), 0.004))
  times <- race(
    search = function() ours$search_modes(parts),
    climb = function() ours$settle_coordinates(parts),
    rounds = 3, repeats = repeats
  )
  added <- max(times[["search"]] - times[["climb"]], 0)
  whole <- race(function() hushed(fit()), rounds = 1, repeats = repeats)
  data.frame(seconds = whole, percent = 100 * added / (whole - added))
}

default_fit <- function(model, mixed, plain) {
  sampler <- if (is.null(lme4::findbars(model$formula))) plain else mixed
  function() {
    sampler(model$formula, data = model$data, family = model$family, seed = 1)
  }
}

regressions <- models_of("regressions")
names(regressions) <- vapply(regressions, `[[`, "", "name")
fits <- list(
  Regressions = lapply(regressions, default_fit, anti_glmer, anti_glm),
  `The same, with rstanarm's priors` = lapply(
    regressions, default_fit, anti_stan_glmer, anti_stan_glm
  ),
  `Other families` = lapply(models_of("families"), `[[`, "ours"),
  `Hard mixed models` = lapply(models_of("hard-mixed"), default_fit, anti_glmer)
)
publish(rows_of(names(fits), function(name) {
  costs <- rows_of(fits[[name]], cost_of)
  data.frame(
    models = name, count = nrow(costs), median = stats::median(costs$percent),
    most = max(costs$percent), worst = rownames(costs)[which.max(costs$percent)]
  )
}), "modes-cost")
