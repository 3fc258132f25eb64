#' Families of regressions
#'
#' The laws of the response that [anti_glm()] and [anti_glmer()] take, and the
#' formulas for their other parameters.
#'
#' Give `family` as a name, as a call such as `cumulative("probit")`, or as an
#' object from brms or glmmTMB. The call needs neither package.
#'
#' @section Families:
#' Here `mu` is the inverse link of the linear predictor, and w the weight.
#'
#' | `family` | Response | Also has | Variance |
#' |---|---|---|---|
#' | `gaussian` | numbers | `sigma` | `sigma^2 / w` |
#' | `student` | numbers | `sigma`, `nu` | `sigma^2 * nu / (nu - 2)` |
#' | `skew_normal` | numbers | `sigma`, `alpha` | `sigma^2` |
#' | `lognormal` | above 0 | `sigma` | `sigma^2`, of the log |
#' | `Gamma("log")` | above 0 | `shape` | `mu^2 / (w * shape)` |
#' | `Beta` | between 0 and 1 | `phi` | `mu * (1 - mu) / (1 + phi)` |
#' | `binomial` | as for [anti_probit()] | | `mu * (1 - mu) / w` |
#' | `poisson` | counts | | `mu` |
#' | `negbinomial` | counts | `shape` | `mu + mu^2 / shape` |
#' | `cumulative` | ordered categories | thresholds | |
#'
#' The binomial's link may be `"logit"`, `"probit"` or `"cloglog"`, and the
#' beta's is the logit. Counts have a log link, so give an exposure as
#' `offset(log(exposure))`. The lognormal's predictor is the mean of the log, as
#' in brms. Its `mu` is the exponential of the predictor, which is the median of
#' the response. glmmTMB's `t_family`, `beta_family` and `nbinom2` are other
#' names for `student`, `Beta` and `negbinomial`.
#'
#' Where the table has no w, a weight multiplies its row's log-likelihood.
#' Binomial weights are numbers of trials, so they must be whole. A row with
#' weight 0 is ignored. A count, and the total number of trials, may be at most
#' `1e15`. If a coefficient is named `sigma`, say, the family's variable becomes
#' `family_sigma`.
#'
#' glmmTMB's weights multiply the log-likelihood under `gaussian` and `Gamma`
#' too. A call gets a message about this if it has glmmTMB's arguments or
#' families, or if that package is attached.
#'
#' @section Ordered categories:
#' The response is an ordered factor, or whole numbers from 1. A category may
#' have no rows only if the thresholds have a proper prior. The chance of
#' category k or a lower one is F(threshold k - linear predictor), where F is
#' the inverse of the `"logit"` or `"probit"` link. So a positive coefficient
#' moves the response up, as in `polr()` and `clm()`. The thresholds take the
#' place of the intercept, and have names such as `low|mid`. If one would start
#' with a dot, all these names get the prefix `threshold_`.
#'
#' The expected response is a chance for each category. Residuals, R-squared and
#' `posterior_predict()` use the categories' numbers.
#'
#' @section Extra zeros:
#' * `zero_inflated_poisson` and `zero_inflated_negbinomial`: with chance `zi` a
#'   row is 0, and otherwise it is a count, which may be 0 too.
#' * `hurdle_poisson` and `hurdle_negbinomial`: with chance `hu` a row is 0, and
#'   otherwise it is a count above 0.
#' * `truncated_poisson` and `truncated_nbinom2`: every row is a count above 0.
#' * `zero_inflated_beta`, `hurdle_gamma` and `hurdle_lognormal`: with chance
#'   `zi` or `hu` a row is 0, and otherwise it has the plain family.
#' * `zero_one_inflated_beta`: with chance `zoi` a row is 0 or 1, and such a row
#'   is 1 with chance `coi`.
#'
#' The coefficients are for `mu` of the plain family, before any of this. As in
#' glmmTMB, a `ziformula` adds zeros to a plain family, and makes a truncated
#' one a hurdle.
#'
#' @section Formulas for other parameters:
#' `ziformula` is for the logit of `zi`, `hu` or `zoi`, and `dispformula` for
#' the log of `sigma`, `shape` or `phi`. Each is written like `~ x + (1 | g)`,
#' and may have an `offset()`. A `.` stands for the mean's terms. Names that are
#' not in `data` are looked up where `formula` was written. What pscl and
#' betareg write as `y ~ x | z` is `y ~ x` with `ziformula = ~z` or `dispformula
#' = ~z`. pscl's hurdle models the chance of a count above 0, so its
#' coefficients have the opposite signs to ours.
#'
#' The variables have names such as `zi_(Intercept)`, `zi_x`,
#' `sd_g__zi_Intercept` and `r_g__zi[a,Intercept]`. With `~1` the parameter is
#' one number, and is reported on its own scale, as `zi`.
#'
#' @section Default priors:
#' Let s be `sd(y)` for `gaussian` and `skew_normal`, `sd(log(y))` for
#' `lognormal`, and `mad(y)` for `student`.
#' * `sigma` is exponential with mean s. `1 / sqrt(shape)` and `1 / sqrt(phi)`
#'   are exponential with mean 1. `prior_dispersion` replaces that mean. If
#'   counts show no overdispersion, `shape` has no posterior mean: read its
#'   quantiles.
#' * `nu` is gamma with shape 2 and rate 0.1, cut off below 1. `alpha` is normal
#'   with mean 0 and sd 4. Chances such as `zi` are uniform, and thresholds are
#'   flat.
#' * In another formula, a flat prior would often be improper. Its centred
#'   intercept is normal with sd 2.5, about `log(s)` for `sigma` and otherwise
#'   about 0. A slope is normal about 0. Its sd is 2.5 over the distance between
#'   its column's values if there are two, and otherwise over twice their sd.
#'   Without an intercept, the size of that centre is added to the 2.5. Group
#'   sds are exponential with mean 1.
#'
#' [anti_priors] says how to change these priors.
#'
#' `nu` is very skewed, and the stated error of its lower quantiles can be too
#' small.
#'
#' @seealso `vignette("families")`, and [anti_brm()] for the calls of brms
#' @name anti_families
#' @examples
#' anti_glm(Sat ~ Infl + Cont, cumulative(), MASS::housing, Freq, seed = 1)
#'
#' anti_glm(Days ~ Eth + Age, nbinom2, MASS::quine, ziformula = ~1, seed = 1)
#'
#' anti_glmer(
#'   distance ~ age + (1 | Subject), nlme::Orthodont, student(),
#'   dispformula = ~Sex, seed = 1
#' )
NULL
