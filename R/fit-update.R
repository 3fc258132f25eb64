#' @rdname anti_fit
#' @export
update.anti_fit <- function(object,
                            formula., # nolint: object_name_linter.
                            ..., evaluate = TRUE) {
  call <- getCall.anti_fit(object)
  formula <- formula.anti_fit(object)
  # The fit kept only what its old formula used; the rest is the caller's.
  kept <- as.list(environment(formula), all.names = TRUE)
  if (!missing(formula.)) {
    formula <- stats::update(formula, formula.)
    # What is typed anew means what it means now.
    for (name in intersect(all.names(stats::formula(formula.)), names(kept))) {
      now <- get0(name, parent.frame())
      if (!is.null(now) && is.function(now) == is.function(kept[[name]])) {
        kept[[name]] <- NULL
      }
    }
  }
  environment(formula) <- list2env(kept, parent = parent.frame())
  call$formula <- formula

  changes <- match.call(expand.dots = FALSE)$...
  if (sum(nzchar(names(changes))) < length(changes)) {
    abort("The arguments to change in `update()` must be named.")
  }
  call <- as.call(utils::modifyList(as.list(call), as.list(changes)))
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}
