# Compiling a Stan or TMB model takes about a minute.
skip_unless_slow <- function(package) {
  skip_if_not(identical(Sys.getenv("ANTITHETIC_SLOW_TESTS"), "true"))
  skip_if_not_installed(package)
}

# Debian's BH holds no headers, and leaves them to the system.
boost_headers <- function() {
  own <- system.file("include", package = "BH")
  if (dir.exists(file.path(own, "boost"))) own else "/usr/include"
}

# Debugging information would take most of the time and memory.
compiling <- function(code) {
  flags <- paste0(c("CXX", "CXX14", "CXX17"), "FLAGS")
  withr::with_makevars(stats::setNames(rep("-O1 -g0 -w", 3), flags), code)
}

# A model as R/density-model.R describes it, from an R function that returns
# the gradient with the log density as its attribute.
model_in_r <- function(density, sizes, start = numeric(sum(sizes))) {
  list(
    label = "a test", blocks = rep(names(sizes), sizes), data_size = 0,
    variables = unlist(Map(indexed, names(sizes), sizes, FALSE), FALSE, FALSE),
    link = list(
      gradient_call = as.call(list(density, quote(x))), value_call = NULL,
      sign = 1, pointer = getLoadedDLLs()$antithetic[["info"]]
    ),
    start = function(value) start,
    report = function(columns, keep) columns[keep]
  )
}

independent_normals <- function(mean, sd) {
  function(x) {
    z <- (x - mean) / sd
    `attr<-`(-z / sd, "log_prob", -sum(z^2) / 2)
  }
}

sample_in_r <- function(model, ..., seed = 1) {
  run <- lapply(formals(anti_stan)[shared_model_arguments], eval)
  given <- list(seed = seed, ...)
  run[names(given)] <- given
  sample_model(function(key) model, run)
}

local_cluster <- function(env = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future")
  skip_if_not_built()
  saved <- future::plan(future::multisession, workers = 2)
  withr::defer(suppressWarnings(future::plan(saved)), env)
}

sprays <- function(formula = count ~ 1 + (1 | spray), ...) {
  # It warns as it loads if it was built with another version of TMB.
  suppressWarnings(skip_if_not_installed("glmmTMB"))
  suppressWarnings(glmmTMB::glmmTMB(formula, InsectSprays, poisson, ...))
}
