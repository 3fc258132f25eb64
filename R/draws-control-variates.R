#' Control variates from the gradients
#'
#' A Hamiltonian sampler computes the gradient of the log density at every draw.
#' Those gradients give terms whose mean is known to be zero. Subtracting a
#' fitted combination of them from an average leaves the same quantity, with a
#' Monte Carlo error that is often 10 to 100 times smaller.
#'
#' A sampler keeps the gradients if it has `control_variates = TRUE`. Then
#' `summary()`, `coef()`, `vcov()`, `confint()` and `tidy()` use them for means,
#' sds, covariances and quantiles, and `mcse` and `ess` describe the corrected
#' estimates. Give those methods `control_variates = FALSE` for plain averages.
#'
#' The draws themselves are never changed or weighted, so `mean(fit$x)` is a
#' plain average. Columns that you add are corrected too. The gradients are
#' matched to the rows by `.chain` and `.iteration`, so you can reorder rows and
#' drop iterations or groups. They survive [saveRDS()], but not a CSV file.
#'
#' @section Method:
#' Let \eqn{s} be the gradient of the log density. For a smooth vector field
#' \eqn{h}, the term \eqn{\mathrm{div}\, h + h^\top s}{div h + h's} has mean
#' zero (Stein's identity). Two sets of fields are tried for each estimate.
#'
#' * The gradients of all polynomials up to some degree (Mira, Solgi and
#'   Imparato 2013). The degree is at most 3. It is chosen from the numbers of
#'   parameters and draws and from the cost of a draw, so that the terms take
#'   less time than the sampling did.
#' * A few fields along the direction in which the variable changes most. These
#'   are affordable with any number of parameters. For a quantile they correct
#'   the distribution function, which is then inverted.
#'
#' The coefficients are fitted on one half of each chain and applied to the
#' other half, so overfitting cannot make the error look small. An estimate is
#' replaced only if that lowers its error by at least 10%. The gain is largest
#' when the posterior is nearly normal and has few parameters.
#'
#' What the terms leave over lies mostly in the far tails, which a short run
#' seldom visits. So an error is raised, by up to 70%, when a few draws account
#' for most of it. For a skewed variable's mean, and the quantiles of its longer
#' tail, it is raised further with the skewness. Such errors can be on the safe
#' side: `docs/accuracy.md`, in the package's sources, has their coverage.
#'
#' @section Divergent paths:
#' A path that diverges is rejected, and the identity still holds if the density
#' is smooth there. If the path crossed an edge, the terms are biased by about
#' the share of such paths. The sampler cannot tell which it was, so each
#' corrected error includes that bias. A rare divergence then costs little, and
#' with frequent ones the plain averages win.
#'
#' @section When plain averages are used:
#' The identity fails if the density has an edge or a jump. So all estimates are
#' plain averages, and `summary()` gives a message of class
#' `antithetic_plain_averages` with the reason, when:
#'
#' * more than 1% of the paths diverged, or left the region where the density is
#'   positive;
#' * the simplest terms do not average to zero;
#' * there are fewer than 500 draws in all, 20 in a chain, or 100 iterations in
#'   all the groups together;
#' * `.chain` or `.iteration` no longer identify the sampler's draws.
#'
#' A jump too small for the second check to detect can bias an estimate by a few
#' times the error of the plain average, so do not ask for control variates if
#' your density has one. Bounds given to [anti_hmc()] as `lower` and `upper` are
#' safe, since the chains run on an unbounded scale.
#'
#' @references Mira, A., Solgi, R. and Imparato, D. (2013). Zero variance Markov
#'   chain Monte Carlo for Bayesian estimators. *Statistics and Computing* 23,
#'   653-662.
#' @seealso [anti_summary()]
#' @name control-variates
#' @examples
#' fit <- anti_logit(
#'   type ~ glu + bmi, MASS::Pima.tr,
#'   control_variates = TRUE, seed = 1
#' )
#' summary(fit)
#' summary(fit, control_variates = FALSE)
#' summary(within(fit, odds_ratio <- exp(bmi)), variables = "odds_ratio")
NULL

# The scores of `x`, or NULL. They are stored in the sampler's order, so `rows`
# gives the stored row of each sorted draw. It is NULL if nothing has moved.
read_scores <- function(x, layout) {
  scores <- attr(x, "scores", exact = TRUE)
  if (is.null(scores) || !is.null(scores$unsound)) return(scores)
  chains <- match(layout$chains, seq_len(scores$chains))
  iterations <- match(layout$iterations, seq_len(scores$iterations))
  if (anyNA(chains) || anyNA(iterations) || anyDuplicated(chains) > 0) {
    scores$unsound <- "`.chain` or `.iteration` has been renumbered"
  } else if (length(iterations) < scores$iterations ||
               !identical(chains, seq_len(scores$chains))) {
    scores$rows <- c(outer(iterations, (chains - 1) * scores$iterations, `+`))
  }
  scores
}

read_plain_draws <- function(x, variables = NULL) {
  draws <- read_draws(x, variables)
  draws$scores <- NULL
  draws
}

usable_scores <- function(scores) {
  if (is.null(scores) || !is.null(scores$unsound)) return(NULL)
  if (!is.null(scores$rows)) {
    for (part in c("position", "gradient")) {
      scores[[part]] <- lapply(scores[[part]], `[`, scores$rows)
    }
  }
  scores
}

# `values` is from cpp_estimates().
why_plain <- function(scores, values) {
  if (is.null(scores) || !is.null(scores$unsound)) {
    scores$unsound
  } else if (values$terms_failed) {
    paste(
      "their terms do not average to zero. The density may have an edge or a",
      "jump, or the chains may not have converged"
    )
  } else if (is.na(values$degree)) {
    "there are too few draws to fit them"
  }
}

tell_why_plain <- function(reason) {
  inform(
    "These are plain averages. Control variates are not used because ", reason,
    ".",
    class = "antithetic_plain_averages"
  )
}
