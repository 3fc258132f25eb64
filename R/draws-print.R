#' @rdname anti_draws
#' @export
print.anti_draws <- function(x, n = 6, ...) {
  n <- check_whole(n, "n", 0)
  sampler <- attr(x, "sampler")
  distinct <- function(column) length(unique(x[[column]]))
  cat(
    counted(nrow(x), "draw"), if (!is.null(sampler)) " of ", sampler$label,
    "\n", counted(distinct(".chain"), "chain"), " in ",
    counted(distinct(".group"), "group"), ", ",
    counted(distinct(".iteration"), "iteration"),
    if (!is.null(sampler)) "; coupling: ", sampler$coupling, "\n",
    sep = ""
  )
  shown <- if (ncol(x) > 14) c(1:10, ncol(x) - 3:0) else seq_len(ncol(x))
  print(plain_frame(x)[seq_len(min(n, nrow(x))), shown, drop = FALSE], ...)
  hidden <- c(
    if (nrow(x) > n) counted(nrow(x) - n, "more row"),
    if (ncol(x) > 14) counted(ncol(x) - 14, "more column")
  )
  if (length(hidden) > 0) {
    cat("# ", listing(hidden), "; summary() gives the estimates\n", sep = "")
  }
  invisible(x)
}
