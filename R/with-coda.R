#' Use draws with coda
#'
#' `coda::as.mcmc.list(x)` gives coda the chains of any [draws][anti_draws].
#' `coda::as.mcmc(x)` gives one `mcmc` object, with the chains end to end.
#'
#' Many of coda's functions take draws directly, among them `effectiveSize()`,
#' `gelman.diag()`, `HPDinterval()`, `autocorr.diag()`, `batchSE()`,
#' `rejectionRate()` and `crosscorr()`. `geweke.diag()`, `heidel.diag()` and
#' `raftery.diag()` then see the chains end to end: convert with
#' `as.mcmc.list()` for a result on each chain. `traceplot()`, `densplot()` and
#' `autocorr()` accept only coda's own classes, so convert for those too.
#'
#' coda treats the chains as independent, and so understates the effective
#' sample size of a mean. [anti_summary()] takes the coupling into account.
#'
#' @name anti_coda
#' @examplesIf requireNamespace("coda", quietly = TRUE)
#' draws <- anti_mcmc(model_slice(), seed = 1)
#' coda::effectiveSize(draws)
#' coda::gelman.diag(draws)
NULL

# nolint start: object_name_linter.

#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.anti_draws <- function(x, ...) {
  check_no_dots(...)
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
as.mcmc.anti_draws <- function(x, ...) {
  check_no_dots(...)
  chains <- as.mcmc.list.anti_draws(x)
  if (length(chains) == 1) chains[[1]] else coda::mcmc(as.matrix(chains))
}

#' @exportS3Method coda::HPDinterval
HPDinterval.anti_draws <- function(obj, prob = 0.95, ...) {
  check_no_dots(...)
  coda::HPDinterval(as.mcmc.anti_draws(obj), prob)
}

#' @exportS3Method coda::autocorr.diag
autocorr.diag.anti_draws <- function(mcmc.obj, ...) {
  check_no_dots(..., .allowed = c("lags", "relative"))
  coda::autocorr.diag(as.mcmc.list.anti_draws(mcmc.obj), ...)
}

#' @exportS3Method coda::batchSE
batchSE.anti_draws <- function(x, batchSize = 100) {
  coda::batchSE(as.mcmc.list.anti_draws(x), batchSize)
}

#' @exportS3Method coda::rejectionRate
rejectionRate.anti_draws <- function(x) {
  coda::rejectionRate(as.mcmc.list.anti_draws(x))
}

#' @exportS3Method coda::acfplot
acfplot.anti_draws <- function(x, data, ...) {
  coda::acfplot(as.mcmc.list.anti_draws(x), ...)
}

# autocorr() calls this first. Given an answer, it would go on to return an
# empty array, because it cannot count the iterations.
#' @exportS3Method coda::thin
thin.anti_draws <- function(x, ...) {
  abort("Convert the draws with `coda::as.mcmc.list()` for this function.")
}

# nolint end
