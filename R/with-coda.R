# Draws in coda's formats. The methods register when coda loads.

# nolint start: object_name_linter.

#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.anti_draws <- function(x, ...) {
  values <- as.array(x)
  sampler <- attr(x, "sampler") %||% list(warmup = 0, thin = 1)
  times <- sampler$warmup + sampler$thin * sort(unique(x$.iteration))
  coda::mcmc.list(lapply(seq_len(ncol(values)), function(chain) {
    draws <- matrix(values[, chain, ], nrow(values))
    colnames(draws) <- dimnames(values)$variable
    coda::mcmc(draws, times[1], thin = c(diff(times), sampler$thin)[1])
  }))
}

#' @exportS3Method coda::as.mcmc
as.mcmc.anti_draws <- function(x, ...) coda::as.mcmc(as.mcmc.list.anti_draws(x))

# nolint end
