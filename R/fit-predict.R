#' Predict from a regression fit
#'
#' Gives the posterior mean of the linear predictor or of the probability of
#' success. Rows are worked through in blocks, so memory does not grow with
#' draws times rows.
#'
#' @param object A fit from [anti_probit()] or [anti_logit()].
#' @param newdata A data frame with every column that the predictors and the
#'   offset use. By default, the fitted rows. A row with a missing value gets
#'   `NA`.
#' @param type `"link"` for the linear predictor, `"response"` for the
#'   probability.
#' @param interval Whether to add a central credible interval.
#' @param level Its probability.
#' @param mcse Whether to add the Monte Carlo error of each mean.
#' @param se.fit Whether to add the posterior standard deviation.
#' @param ... Must be empty.
#' @return A named vector of posterior means. If more is asked for, a data frame
#'   with those as `fit`, and `lwr` and `upr`, `mcse` or `se.fit`.
#' @export
#' @examples
#' fit <- anti_probit(type ~ glu + bmi, data = MASS::Pima.tr, seed = 1)
#' women <- MASS::Pima.te[1:3, ]
#' predict(fit, women, type = "response")
#' predict(fit, women, type = "response", interval = TRUE, mcse = TRUE)
predict.anti_fit <- function(object, newdata = NULL,
                             type = c("link", "response"), interval = FALSE,
                             level = 0.95, mcse = FALSE,
                             se.fit = FALSE, # nolint: object_name_linter.
                             ...) {
  check_no_dots(...)
  fit <- fit_of(object)
  type <- check_choice(type, "type", c("link", "response"))
  probs <- interval_probs(level)
  wanted <- c(
    fit = "mean",
    if (check_flag(interval, "interval")) {
      stats::setNames(quantile_names(probs), c("lwr", "upr"))
    },
    if (check_flag(mcse, "mcse")) c(mcse = "mcse"),
    if (check_flag(se.fit, "se.fit")) c(se.fit = "sd")
  )
  design <- predictors(fit, newdata)
  if (!is.null(newdata)) {
    pooled <- pooled_term(fit, "and here those are the rows of `newdata`")
    if (!is.null(pooled)) warn(pooled)
  }
  values <- summarise_predictions(
    object, design, if (type == "response") family_of(fit)$inverse_link,
    wanted, if (interval) probs
  )
  if (is.null(newdata)) {
    values <- stats::napredict(attr(fit$frame, "na.action"), values)
  }
  if (length(wanted) > 1) return(as.data.frame(values))
  stats::setNames(values[, 1], rownames(values))
}

# One row for each row of the design, one column for each `wanted` statistic.
summarise_predictions <- function(object, design, inverse_link, wanted, probs) {
  values <- matrix(
    NA_real_, nrow(design$x), length(wanted),
    dimnames = list(rownames(design$x), names(wanted))
  )
  only_means <- length(wanted) == 1
  if (only_means) {
    beta <- coefficient_draws(object)
    if (is.null(inverse_link)) beta <- t(colMeans(beta))
  } else {
    draws <- read_draws(object, fit_of(object)$coefficients)
    beta <- do.call(cbind, draws$variables)
  }
  complete <- which(!is.na(rowSums(design$x) + design$offset))
  for (rows in row_blocks(complete, nrow(beta))) {
    block <- linear_predictor(beta, design, rows)
    if (!is.null(inverse_link)) block <- inverse_link(block)
    values[rows, ] <- if (only_means) {
      colMeans(block)
    } else {
      draws$variables <- lapply(seq_along(rows), function(i) block[, i])
      unlist(estimate(draws, probs, ranks = !is.null(probs))[wanted])
    }
  }
  values
}
