#' @rdname anti_brm
#' @param object A fit from `anti_brm()`.
#' @param formula.,newdata Changes to the formula, and other data.
#' @param recompile `TRUE` compiles a model that needs the compiler again, even
#'   if its program has not changed.
#' @export
update.anti_brmsfit <- function(object,
                                formula., # nolint: object_name_linter.
                                newdata = NULL, recompile = NULL, ...) {
  changes <- named_as_in_brm(list(...))
  own <- names(changes) %in% brms_run_arguments
  run <- updated_run(object, changes[own])
  # The folds of kfold() must agree in length, whatever each would need.
  if (!is.null(newdata) && !is.null(run$tolerance) &&
        is.null(changes[["tolerance"]]) && has_draws(object)) {
    run$draws <- object$fit@sim$n_save[1] * object$antithetic$k
  }
  name <- attr(object$data, "data_name")
  if (!is.null(newdata)) name <- deparse1(substitute(newdata), nlines = 1)
  formula <- if (!missing(formula.)) formula.

  # Hide our stanfit, or brms would take the settings that our sampler chose for
  # the user's own. The backend is set to the one in set_up_arguments(), because
  # brms passes on the arguments for Stan only if the backend stays the same.
  plain <- `class<-`(object, setdiff(class(object), "anti_brmsfit"))
  plain[c("fit", "backend")] <- list(empty_stanfit(), "rstan")
  if (!identical(run$backend, object$antithetic$run$backend)) {
    plain$stan_args$stan_model_args <- NULL
  }
  set_up <- function(...) {
    shell <- stats::update(plain, formula, newdata, recompile = TRUE, ...)
    attr(shell$data, "data_name") <- substr(name, 1, 50)
    shell
  }
  afresh <- check_flag(recompile %||% FALSE, "recompile")
  sample_as_brms(run, changes[!own], set_up, if (!afresh) object)
}

length_arguments <- c("chains", "iter", "warmup", "thin")

inherited_arguments <- c(
  length_arguments, "control", "backend", "silent", "tolerance"
)

# As in brms, an argument that is not inherited returns to its default, and a
# new `control` is merged with the old one. A fit without draws has no length to
# pass on.
updated_run <- function(object, changes) {
  old <- object$antithetic$run[inherited_arguments]
  if (!has_draws(object)) old[length_arguments] <- NULL
  if ("tolerance" %in% names(changes)) old$tolerance <- NULL
  changes <- Filter(Negate(is.null), changes)
  if (!is.null(changes[["iter"]])) old$warmup <- NULL
  changes$control <- utils::modifyList(
    as.list(old$control), check_named_list(changes$control, "control")
  )
  defaults <- formals(anti_brm)[setdiff(brms_run_arguments, "warmup")]
  run <- c(changes, old, lapply(defaults, eval))
  run <- run[!duplicated(names(run))]
  run$warmup <- run$warmup %||%
    (check_whole(run$iter, "iter", 1, limits$iterations) %/% 2)
  run
}
