# nolint start: object_name_linter.
#' @exportS3Method generics::tidy
tidy.anti_fit <- function(x, conf.int = FALSE, conf.level = 0.95,
                          exponentiate = FALSE, ...) {
  probs <- interval_probs(conf.level, "conf.level")
  table <- anti_summary(x, probs, variables = fit_of(x, "x")$coefficients)
  columns <- c(
    term = "variable", estimate = "mean", std.error = "sd", mcse = "mcse"
  )
  if (check_flag(conf.int, "conf.int")) {
    columns[c("conf.low", "conf.high")] <- quantile_names(probs)
  }
  table <- stats::setNames(table[columns], names(columns))
  if (check_flag(exponentiate, "exponentiate")) {
    raised <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[raised] <- exp(table[raised])
  }
  table
}
# nolint end
