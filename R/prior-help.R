#' Priors for regressions
#'
#' [anti_glm()] and [anti_glmer()] take priors written as for rstanarm, such as
#' `prior = student_t(3, 0, 2)`. These functions exist only inside the call, so
#' they mask nothing. A fit prints its priors, and
#' [`prior_summary()`][anti_prior_summary] gives them as a table.
#'
#' @section Laws:
#' | Law | For |
#' |---|---|
#' | `normal(location = 0, scale)` | a coefficient or a positive parameter |
#' | `student_t(df = 1, location = 0, scale)` | the same |
#' | `cauchy(location = 0, scale)` | the same |
#' | `laplace(location = 0, scale)` | the same |
#' | `logistic(location = 0, scale)` | the same |
#' | `exponential(rate = 1)` | a dispersion, `nu` or a group sd |
#' | `gamma(shape = 1, rate = 1)` | the same |
#' | `inv_gamma(shape = 1, scale = 1)` | the same |
#' | `lognormal(meanlog = 0, sdlog = 1)` | the same |
#' | `beta(shape1 = 1, shape2 = 1)` | a chance, such as `zi` |
#' | `lkj(eta = 1)` | a term's correlations |
#' | `decov(regularization, concentration, shape, scale)` | a whole term |
#'
#' On a positive parameter, a law is cut at 0: `normal(0, 1)` is then a
#' half-normal. `scale` is by default 2.5 for a coefficient, and otherwise 1.
#'
#' The first eight also take `autoscale = TRUE`. That stretches the law by
#' `sd(y)` under `gaussian()`, and for a slope or its group sd divides it by the
#' sd of its column. The location stays as it is.
#'
#' rstanarm's `default_prior_coef()` and `default_prior_intercept()` are
#' `normal(0, 2.5, autoscale = TRUE)`. As `prior_intercept` of a Gaussian,
#' Student t, skew normal or lognormal model, their location is not 0 but the
#' centre of the response: the m of [anti_glm()].
#'
#' `decov()` is rstanarm's, and its arguments are all 1 by default.
#' The root mean square of the term's sds is gamma with
#' that `shape` and `scale`, times `sigma` or the family's `shape` if there is
#' one. The variances' shares of their sum are Dirichlet with that
#' `concentration`, and the correlations are `lkj(regularization)`.
#'
#' @section Arguments:
#' | Argument | Its parameters | Names in a list |
#' |---|---|---|
#' | `prior` | the slopes | coefficients |
#' | `prior_intercept` | the intercept or thresholds, columns centred | |
#' | `prior_aux` | the dispersion, or else a chance | any, such as `nu` |
#' | `prior_group_sd` | the group sds | factors, or sds such as `sd_g__x` |
#' | `prior_covariance` | each group term | grouping factors |
#' | `prior_smooth` | the sds of [smooths][anti_smooths] | those sds |
#'
#' One prior applies to each parameter of its argument. Its numbers may be
#' vectors, with a value for each. A list gives priors by name, and an element
#' without a name is for all the others: `prior = list(normal(0, 1), age =
#' normal(0.5, 0.1))`. A prior named `(Intercept)` is on the uncentred one.
#'
#' Only its own name reaches a coefficient or sd of a `ziformula` or
#' `dispformula`: `prior = list(zi_x = normal(0, 1))`.
#'
#' A parameter that gets no prior keeps the default of [anti_glm()]. For a
#' coefficient that is flat, or the weak normal of `prior_sd = "auto"`. A prior
#' with nothing to apply to is an error.
#'
#' @section The prior alone:
#' `prior_PD = TRUE` ignores the likelihood, so that `posterior_predict()` shows
#' what data the priors expect. Every prior must then be proper. The draws are
#' exact and independent, and are not coupled.
#'
#' @section Heavy tails:
#' With a t prior on a coefficient and at most 1,000 rows, a run to a tolerance
#' starts with four times the usual number of draws, if that is cheap.
#'
#' Where the data do not bound a coefficient, as under separation, it keeps the
#' tail of its prior. So, in part, does the sd of a term with few levels. If the
#' posterior may then lack a fifth moment, [control variates][control-variates]
#' are not used. Under a Cauchy prior even the mean may not exist: read the
#' quantiles, and expect a warning if the chains cannot cover the tail.
#'
#' @section Modes:
#' A prior on the wrong scale can give the posterior two modes. In one, the
#' parameter follows the data. In the other it stays with its prior, and `sigma`
#' or a group sd grows to cover the gap. `exponential(1)` on the group sd of
#' times in milliseconds does that, and so can a narrow prior with heavy tails.
#'
#' So if a prior may conflict with the data, a regression searches for other
#' modes before it samples. It climbs both from values that suit the prior and
#' from values that suit the data, and stops after about 60 climbs. It estimates
#' each mode's mass by importance sampling, and the chains start in the
#' heaviest. If they leave out a mode with at least 0.5% of the mass, a warning
#' says where it is. In that case, check the units of the priors.
#'
#' The search does not look for modes that the likelihood has by itself, such as
#' those of a Student t model on two clusters. The masses are rough if a model
#' that is not Gaussian has thousands of levels.
#'
#' @seealso [anti_stan_glm()] for rstanarm's own calls, `vignette("priors")`
#' @name anti_priors
#' @examples
#' anti_glm(
#'   mpg ~ wt + hp,
#'   data = mtcars, seed = 1,
#'   prior = list(student_t(4, 0, 1), wt = normal(-3, 2)),
#'   prior_intercept = normal(20, 10), prior_aux = exponential(0.2)
#' )
#'
#' anti_glmer(
#'   distance ~ I(age - 11) + (I(age - 11) | Subject), nlme::Orthodont,
#'   prior_group_sd = normal(0, 2), prior_covariance = lkj(2), seed = 1
#' )
NULL
