# The results of ranef() and VarCorr() have lme4's shapes. These methods show
# them as lme4 does, but need no lme4.

#' @export
print.anti_ranef <- function(x, ...) {
  warn_of_dots(..., .allowed = c(print_arguments, "row.names"))
  print(unclass(x), ...)
  if (!is.null(attr(x[[1]], "postVar"))) {
    writeLines(paste("with posterior variances for", listing(quoted(names(x)))))
  }
  invisible(x)
}

#' @export
print.anti_varcorr <- function(x, digits = 4, comp = "Std.Dev.", ...) {
  warn_of_dots(..., .allowed = print_arguments)
  powers <- c(Variance = 2, Std.Dev. = 1)
  comp <- vapply(comp, check_choice, "", "comp", names(powers))
  sds <- lapply(x, attr, "stddev")
  if (attr(x, "useSc")) sds <- c(sds, Residual = attr(x, "sc"))
  sd <- unlist(unname(sds))
  groups <- rep(names(sds), lengths(sds))
  groups[sequence(lengths(sds)) > 1] <- ""
  table <- cbind(Groups = groups, Name = names(sd))
  for (name in comp) {
    table <- cbind(table, format(sd^powers[[name]], digits = digits))
    colnames(table)[ncol(table)] <- name
  }
  # Each row has its correlations with the earlier rows of its term.
  correlations <- unlist(lapply(x, function(covariance) {
    cor <- attr(covariance, "correlation")
    vapply(seq_len(nrow(cor)), function(i) {
      paste(sprintf("%5.2f", cor[i, seq_len(i - 1)]), collapse = " ")
    }, "")
  }))
  if (any(nzchar(correlations))) {
    table <- cbind(table, Corr = c(correlations, "")[seq_along(sd)])
  }
  rownames(table) <- rep("", nrow(table))
  print(table, quote = FALSE)
  invisible(x)
}

# A script written for glmmTMB would otherwise go on with NULL.
#' @export
`$.anti_ranef` <- function(x, name) {
  if (name %in% setdiff(c("cond", "zi", "disp"), names(x))) {
    abort(
      "This result has no `$", name, "` as in glmmTMB. It has the group terms ",
      "of every formula, by their factors: ", listing(ticked(names(x))), "."
    )
  }
  NextMethod()
}

#' @export
`$.anti_varcorr` <- `$.anti_ranef`

# data.frame() passes these.
frame_arguments <- c("optional", "stringsAsFactors")

#' @export
as.data.frame.anti_ranef <- function(x, ...) {
  check_no_dots(..., .allowed = frame_arguments)
  tables <- Map(function(table, name) {
    levels <- rownames(table)
    long <- data.frame(
      grpvar = name,
      term = factor(names(table)[col(table)], names(table)),
      # Sorted by the first effect, as a caterpillar plot needs them.
      grp = factor(levels, levels[order(table[[1]])]),
      condval = unlist(table, use.names = FALSE)
    )
    covariances <- attr(table, "postVar")
    if (!is.null(covariances)) {
      long$condsd <- sqrt(c(t(apply(covariances, 3, diag))))
    }
    long
  }, x, names(x))
  do.call(rbind, unname(tables))
}

#' @export
as.data.frame.anti_varcorr <- function(x, ...) {
  check_no_dots(..., .allowed = frame_arguments)
  tables <- Map(function(covariance, name) {
    columns <- rownames(covariance)
    below <- lower.tri(covariance)
    data.frame(
      grp = name, var1 = c(columns, columns[col(below)[below]]),
      var2 = c(rep(NA, length(columns)), columns[row(below)[below]]),
      vcov = c(diag(covariance), covariance[below]),
      sdcor = c(
        attr(covariance, "stddev"), attr(covariance, "correlation")[below]
      ),
      row.names = NULL
    )
  }, x, names(x))
  residual <- if (attr(x, "useSc")) {
    sigma <- attr(x, "sc")
    data.frame(
      grp = "Residual", var1 = NA, var2 = NA, vcov = sigma^2, sdcor = sigma
    )
  }
  do.call(rbind, c(unname(tables), list(residual)))
}
