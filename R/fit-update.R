#' @rdname anti_fit
#' @export
update.anti_fit <- function(object,
                            formula., # nolint: object_name_linter.
                            ..., evaluate = TRUE) {
  check_flag(evaluate, "evaluate")
  caller <- parent.frame()
  spec <- fit_spec(object)
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("The arguments to change in `update()` must be named.")
  }
  names(changes)[names(changes) == "newdata"] <- "data" # as brms calls it
  names(changes) <- whole_names(as.character(names(changes)))
  check_one_model(spec, !"data" %in% names(changes))
  call <- spec$call
  call$formula <- updated_formula(
    fit_formula(spec), if (!missing(formula.)) formula., caller
  )
  call <- with_sampler(call, object, caller)
  if (!"data" %in% names(changes)) {
    call <- with_available_data(call, spec, changes, caller)
  }
  call <- with_arguments(call, changes)
  if (!evaluate) return(call)
  refit <- eval(call, caller)
  warn_of_other_inputs(spec, fit_spec(refit), names(changes))
  refit
}

# The call is evaluated where update() is called. Its names may mean something
# else there, above all if the fit was made inside a function.
warn_of_other_inputs <- function(old, new, changed) {
  given <- function(spec) {
    c(spec$given, list(family = c(spec$family, spec$link)))
  }
  if ("ziformula" %in% changed) changed <- c(changed, "family")
  kept <- setdiff(intersect(names(given(old)), names(new$call)), changed)
  same <- vapply(kept, function(x) identical(given(old)[x], given(new)[x]), NA)
  other <- kept[!same]
  same_call <- identical(old$call$data, new$call$data)
  if (same_call && !"data" %in% changed) {
    other <- c(other_data(old, new, "subset" %in% changed), other)
  }
  if (length(other) == 0) return()
  warn(
    "`update()` found other values of ", listing(ticked(other)), " than the ",
    "fit had, and refitted with those. If the fit was made inside a function, ",
    "these may be other objects of the same name. Give them to `update()`.",
    class = "antithetic_other_inputs"
  )
}

# "data" if the two fits have other rows, or else the columns that differ.
other_data <- function(old, new, other_subset) {
  offered <- function(spec) {
    c(row.names(spec$frame), names(attr(spec$frame, "na.action")))
  }
  if (!other_subset && !setequal(offered(old), offered(new))) {
    return(c("data", if (!is.null(old$call$subset)) "subset"))
  }
  rows <- intersect(row.names(old$frame), row.names(new$frame))
  names <- intersect(plain_columns(old), plain_columns(new))
  columns <- lapply(list(old, new), function(spec) {
    at <- match(rows, row.names(spec$frame))
    lapply(unclass(fitted_data(spec))[names], take_rows, at)
  })
  added <- intersect(setdiff(plain_columns(new), names), names(old$totals))
  c(
    names[!as.logical(Map(same_values, columns[[1]], columns[[2]]))],
    added[which(old$totals[added] != new$totals[added])]
  )
}

# A change to NULL removes the argument, unless NULL is a flat prior there.
# modifyList() would not do, since it merges two data frames where one should
# replace the other.
with_arguments <- function(call, changes) {
  call <- as.list(call)
  for (name in names(changes)) call[[name]] <- changes[[name]]
  priors <- intersect(
    names(changes), c("prior", "prior_intercept", "prior_aux")
  )
  call[priors] <- changes[priors]
  as.call(call)
}

updated_formula <- function(formula, change, caller) {
  # The fit kept only the objects that its old formula used.
  kept <- as.list(environment(formula), all.names = TRUE)
  if (!is.null(change)) {
    # update() would put a bar in brackets, and so hide how it was written.
    check_two_parts(stats::formula(change), mixed = TRUE)
    formula <- stats::update(formula, change)
    # Names in the new formula use the caller's current values, not those saved
    # with the fit.
    for (name in intersect(all.names(stats::formula(change)), names(kept))) {
      now <- get0(name, caller)
      if (!is.null(now) && is.function(now) == is.function(kept[[name]])) {
        kept[[name]] <- NULL
      }
    }
  }
  environment(formula) <- list2env(kept, parent = caller)
  formula
}

# The call may name its function `FUN`, or the package may not be attached. So
# take the function from the fit's class, and from whether the formula has bars.
with_sampler <- function(call, object, caller) {
  samplers <- c("anti_probit", "anti_logit", "anti_glmer", "anti_glm")
  mixed_only <- c("prior_group_sd", "prior_covariance", "keep_effects")
  name <- intersect(samplers, class(object))[1]
  if (name %in% c("anti_glm", "anti_glmer")) {
    # anti_glmer() takes the other formulas with or without group terms.
    mixed <- length(bars_in(call$formula[[3]])) > 0 ||
      name == "anti_glmer" && any(other_arguments %in% names(call))
    as_rstanarm <- is_rstanarm_call(call)
    name <- paste0("anti_", if (as_rstanarm) "stan_", "glm", if (mixed) "er")
    if (!mixed) call <- call[!names(call) %in% mixed_only]
  }
  visible <- identical(get0(name, caller, "function"), get(name))
  call[[1]] <- if (visible) {
    as.name(name)
  } else {
    call("::", quote(antithetic), as.name(name))
  }
  call
}

# A fit made inside a function may name data, such as `X[[i]]`, that is gone.
# The rows that the fit holds then stand in, if they have all that is needed.
with_available_data <- function(call, spec, changes, caller) {
  if (!is.language(call$data) || names_data(call$data, caller)) return(call)
  data <- fitted_data(spec)
  final <- with_arguments(call, changes)
  formulas <- Filter(function(x) call_name(x) == "~", as.list(final))
  needed <- lapply(c(formulas, final$weights, final$offset), all.vars)
  absent <- setdiff(
    unlist(needed), c(".", names(data), ls(environment(call$formula)))
  )
  if (length(absent) > 0 || "subset" %in% names(changes)) {
    abort(
      "The fit's data, ", ticked(deparse1(call$data)), ", cannot be found ",
      "from here. Give `data` to `update()`."
    )
  }
  with_arguments(call, list(subset = NULL, data = holding_columns(data, spec)))
}

# Only a name is looked up in full, so that nothing is computed twice.
names_data <- function(expression, env) {
  if (is.name(expression)) {
    value <- get0(as.character(expression), env)
    return(!is.null(value) && !is.function(value))
  }
  indexed <- call_name(expression) %in% c("[[", "$")
  !indexed || names_data(expression[[2]], env)
}
