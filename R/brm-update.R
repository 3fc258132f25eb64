#' @rdname anti_brm
#' @param object A fit from `anti_brm()`.
#' @param formula.,newdata Changes to the formula, and other data.
#' @export
update.anti_brmsfit <- function(object,
                                formula., # nolint: object_name_linter.
                                newdata = NULL, ...) {
  changes <- list(...)
  own <- names(changes) %in% brms_run_arguments
  run <- c(list(seed = NA, file = NULL, init = NULL), object$antithetic$run)
  run[names(changes)[own]] <- changes[own]
  if (!is.null(changes[["iter"]]) && is.null(changes[["warmup"]])) {
    run$warmup <- check_whole(run$iter, "iter", 1, limits$iterations) %/% 2
  }
  changes <- c(
    if (!missing(formula.)) list(formula. = formula.), changes[!own]
  )
  changes$recompile <- NULL
  name <- attr(object$data, "data_name")
  if (!is.null(newdata)) name <- deparse1(substitute(newdata), nlines = 1)
  set_up <- function() {
    plain <- `class<-`(object, setdiff(class(object), "anti_brmsfit"))
    read <- function(...) {
      stats::update(plain, newdata = newdata, recompile = TRUE, ...)
    }
    shell <- do.call(without_steering, c(read, changes), quote = TRUE)
    attr(shell$data, "data_name") <- substr(name, 1, 50)
    shell
  }
  sample_as_brms(run, set_up, object)
}
