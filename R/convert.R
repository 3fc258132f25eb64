# Draws in other packages' formats. Their methods register when they load.

#' @rdname anti_draws
#' @export
as.matrix.anti_draws <- function(x, ...) {
  as.matrix(plain_frame(x)[variable_columns(x, NULL)])
}

#' @rdname anti_draws
#' @export
as.array.anti_draws <- function(x, ...) {
  draws <- read_draws(x)
  array(
    unlist(draws$variables, use.names = FALSE),
    c(draws$n, nrow(x) / draws$n, length(draws$variables)),
    list(iteration = NULL, chain = NULL, variable = names(draws$variables))
  )
}

# nolint start: object_name_linter.

#' @exportS3Method posterior::as_draws
as_draws.anti_draws <- function(x, ...) as_draws_df.anti_draws(x)

#' @exportS3Method posterior::as_draws_df
as_draws_df.anti_draws <- function(x, ...) {
  posterior::as_draws_df(posterior::as_draws_array(as.array(x)))
}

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
