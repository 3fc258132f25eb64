# Marginal likelihoods and moment matching for a fit from anti_brm(). brms's own
# methods need a compiled program, so they serve only the models that have one.

# nolint start: object_name_linter.

#' @exportS3Method bridgesampling::bridge_sampler
bridge_sampler.anti_brmsfit <- function(samples, ..., repetitions = 1) {
  check_no_dots(..., .allowed = bridge_steering)
  stored <- samples$criteria[["marglik"]]
  if (inherits(stored, "bridge") && !is.na(stored$logml)) return(stored)
  on_kernels(samples, function(responses) {
    flat <- flat_parameters(responses)
    if (any(vapply(responses, has_stand_in_prior, NA))) {
      abort(
        "A marginal likelihood needs a proper prior for the columns that the ",
        "data cannot identify. Give ", listing(ticked(flat)), " one."
      )
    }
    if (length(flat) > 0) {
      warn(
        "The prior of ", listing(ticked(flat)), " is flat. So the marginal ",
        "likelihood has an arbitrary factor, and a Bayes factor means nothing ",
        "unless the other model has the same flat priors.",
        class = "antithetic_flat_prior"
      )
    }
    bridge_result(responses, repetitions)
  }) %||% NextMethod()
}

#' @exportS3Method loo::loo_moment_match
loo_moment_match.anti_brmsfit <- function(x, loo = NULL, k_threshold = 0.7,
                                          newdata = NULL, resp = NULL,
                                          check = TRUE, ...) {
  given <- list(...)
  # Any other argument may change brms's log-likelihood.
  steering <- c(
    matching_arguments, "recompile", "use_stored", "r_eff", "is_method"
  )
  left_to_brms <- !is.null(newdata) || !all(names(given) %in% steering)
  result <- loo %||% x$criteria[["loo"]]
  if (!inherits(result, "loo")) {
    check_no_dots(..., .allowed = steering)
    refuse("loo", "the result of `loo()`", loo)
  }
  moment_matched <- if (!left_to_brms) {
    on_kernels(x, function(responses) {
      names <- vapply(responses, function(spec) spec$stan$resp, "")
      scored <- responses[names %in% (resp %||% names)]
      rows <- lengths(lapply(scored, `[[`, "y"))
      check_scored_rows(result, rows, if (check) brms_mark(x, resp))
      log_lik <- function(draws, i) {
        Reduce(`+`, lapply(scored, response_log_lik, draws, i))
      }
      do.call(matched_moments, c(
        list(responses, result, log_lik, k_threshold = k_threshold),
        given[names(given) %in% matching_arguments]
      ))
    })
  }
  moment_matched %||% NextMethod()
}

# nolint end

# Calls `use()` on the specs of a fit's responses. Returns NULL if the model
# needs the compiler.
on_kernels <- function(fit, use) {
  if (!has_draws(fit)) abort("The fit has no draws.")
  tryCatch(
    use(suppressWarnings(kernel_model(fit))$responses),
    antithetic_needs_compiler = function(e) NULL,
    antithetic_exact_fit = function(e) NULL
  )
}

has_stand_in_prior <- function(spec) {
  any(lengths(lapply(spec$priors, `[[`, "outside_program")) > 0)
}

# brms marks each result of loo() with a digest of the responses.
brms_mark <- function(fit, resp) {
  attr(suppressWarnings(brms::waic(fit, resp = resp, ndraws = 2)), "yhash")
}
