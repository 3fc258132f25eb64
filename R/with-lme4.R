#' Parts of a mixed model
#'
#' The functions that lme4 users know, for a fit from [anti_glmer()]. They are
#' the generics of nlme and lme4 themselves, so they work whether or not those
#' packages are attached, and `ngrps()` works even without lme4 installed.
#'
#' Each estimate is a posterior mean, where lme4 gives a mode. For an sd the
#' mean is usually the larger, most of all with few levels, and it is never 0.
#' [anti_summary()] gives the intervals and Monte Carlo errors. Unlike in lme4,
#' `coef()` is the same as `fixef()`. `ranef()` gives plain averages of the
#' draws, and the others use control variates where the fit has them.
#'
#' Terms are in the order of the formula, where lme4 sorts them by their numbers
#' of levels, so pick them by name. The results are not split into glmmTMB's
#' `$cond`, `$zi` and `$disp`. Instead, an effect in another formula has the
#' name of its parameter as a prefix, as in `zi_(Intercept)`.
#'
#' @param object,x A [regression fit][anti_fit]. `fixef()` takes one without
#'   group terms too.
#' @param condVar Whether to attach the posterior covariance of each level's
#'   effects.
#' @param sigma Part of nlme's generic; must be 1.
#' @param ... Must be empty.
#' @return
#'   * `fixef()`: a named vector of the coefficients.
#'   * `ranef()`: a list with a data frame for each grouping factor, with one
#'     row for each level. Its attribute `postVar` is an array with one
#'     covariance matrix for each level. `as.data.frame()` gives one long table,
#'     with the posterior means as `condval` and the sds as `condsd`. With lme4
#'     loaded, `lattice::dotplot()` plots it.
#'   * `VarCorr()`: a list with a covariance matrix for each term, built from
#'     the posterior means in its attributes `stddev` and `correlation`.
#'     `as.data.frame()` gives one table, and `print()` takes `digits` and
#'     `comp = c("Variance", "Std.Dev.")`.
#'   * `ngrps()`: the number of levels of each grouping factor.
#' @name anti_mixed
#' @aliases fixef ranef VarCorr ngrps
#' @rawNamespace export(VarCorr, fixef, ngrps, ranef)
#' @examples
#' fit <- anti_glmer(distance ~ age + (1 | Subject), nlme::Orthodont, seed = 1)
#' fixef(fit)
#' VarCorr(fit)
#' head(ranef(fit)$Subject)
#' ngrps(fit)
NULL

# Importing these would load nlme and lattice with the package. As promises,
# they load their package when they are first used.
delayedAssign("fixef", mixed_generic("fixef"))
delayedAssign("ranef", mixed_generic("ranef"))
delayedAssign("VarCorr", mixed_generic("VarCorr"))
delayedAssign("ngrps", mixed_generic("ngrps"))

mixed_generic <- function(name) {
  switch(name,
    fixef = nlme::fixef, ranef = nlme::ranef, VarCorr = nlme::VarCorr,
    ngrps = if (requireNamespace("lme4", quietly = TRUE)) {
      lme4::ngrps
    } else {
      ngrps.anti_fit
    }
  )
}

# nolint start: object_name_linter.

#' @rdname anti_mixed
#' @exportS3Method nlme::fixef anti_fit
fixef.anti_fit <- function(object, ...) {
  check_no_dots(...)
  stats::coef(object)
}

#' @rdname anti_mixed
#' @exportS3Method nlme::ranef anti_fit
ranef.anti_fit <- function(object, condVar = TRUE, ...) {
  check_no_dots(...)
  check_flag(condVar, "condVar")
  factors <- terms_by_factor(object)
  check_effects_kept(fit_spec(object), "`ranef()`")
  draws <- parameter_draws(object)
  tables <- lapply(factors, function(terms) {
    effects <- do.call(cbind, lapply(terms, `[[`, "effects"))
    columns <- unlist(lapply(terms, shown_columns), use.names = FALSE)
    table <- as.data.frame(matrix(
      plain_means(object, c(effects)), nrow(effects),
      dimnames = list(terms[[1]]$levels, columns)
    ))
    if (!condVar) return(table)
    structure(table, postVar = level_covariances(draws, effects))
  })
  structure(tables, class = c("anti_ranef", "ranef.mer"))
}

#' @rdname anti_mixed
#' @exportS3Method nlme::VarCorr anti_fit
VarCorr.anti_fit <- function(x, sigma = 1, ...) {
  check_no_dots(...)
  if (!isTRUE(sigma == 1)) refuse("sigma", "1, since it is estimated", sigma)
  terms <- group_terms_of(x, "x")
  spec <- fit_spec(x)
  means <- posterior_means(x, unlist(lapply(terms, `[`, c("sd", "cor"))))
  matrices <- lapply(terms, function(term) {
    sd <- stats::setNames(means[term$sd], shown_columns(term))
    cor <- diag(length(sd))
    # Filling the upper triangle by columns follows the order of `term$cor`.
    cor[upper.tri(cor)] <- means[term$cor]
    cor[lower.tri(cor)] <- t(cor)[lower.tri(cor)]
    dimnames(cor) <- list(names(sd), names(sd))
    structure(cor * outer(sd, sd), stddev = sd, correlation = cor)
  })
  structure(
    matrices,
    names = make.unique(names(terms)), sc = mean_sigma(x),
    useSc = !is.null(family_of(spec)[["sigma"]]) && !is.null(spec$dispersion),
    class = c("anti_varcorr", "VarCorr.merMod")
  )
}

#' @rdname anti_mixed
#' @exportS3Method lme4::ngrps anti_fit
ngrps.anti_fit <- function(object, ...) {
  check_no_dots(...)
  vapply(terms_by_factor(object), function(terms) length(terms[[1]]$levels), 1)
}

# nolint end

# `effects` names one row of variables for each level.
level_covariances <- function(draws, effects) {
  q <- ncol(effects)
  blocks <- row_blocks(seq_len(nrow(effects)), draws$n * q)
  covariances <- lapply(blocks, function(levels) {
    values <- draw_columns(draws, t(effects[levels, , drop = FALSE]))
    lapply(seq_along(levels) - 1, function(i) {
      stats::cov(values[, i * q + seq_len(q), drop = FALSE])
    })
  })
  array(unlist(covariances), c(q, q, nrow(effects)))
}

# Named by their grouping factors.
group_terms_of <- function(x, name = "object") {
  spec <- fit_spec(x, name)
  check_one_model(spec, needs_rows = FALSE)
  terms <- spec$groups
  if (length(terms) == 0) abort("`", name, "` has no group terms.")
  stats::setNames(terms, vapply(terms, `[[`, "", "name"))
}

terms_by_factor <- function(object) {
  terms <- group_terms_of(object)
  split(terms, factor(names(terms), unique(names(terms))))
}

shown_columns <- function(term) paste0(column_prefix(term), term$columns)
