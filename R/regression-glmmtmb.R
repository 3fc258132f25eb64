# Where glmmTMB and lme4 give the same call different meanings, ours is lme4's.
# These messages say so when the call may have been written for glmmTMB.

glmmtmb_words <- c(
  "glmmTMB", "ziformula", "dispformula", "nbinom2", "beta_family", "t_family",
  "truncated_poisson", "truncated_nbinom2"
)

# do.call() puts the family itself into the call.
may_be_for_glmmtmb <- function(call) {
  family <- call$family
  if (is.list(family)) family <- family[["family"]]
  named <- if (is.language(family)) all.names(family) else family
  words <- c(names(call), if (is.character(named)) named)
  !is_rstanarm_call(call) &&
    (any(words %in% glmmtmb_words) || "package:glmmTMB" %in% search())
}

explain_glmmtmb_differences <- function(spec) {
  explain_double_bars(spec)
  if (!may_be_for_glmmtmb(spec$call)) return(invisible())
  family <- family_of(spec)
  if (!is.null(family$other_links)) {
    explain_dialect("`family` means what it does in brms. ", family$other_links)
  }
  precisions <- isTRUE(family$continuous) && !isTRUE(family$weights_repeat_rows)
  if (precisions && !all(spec$weights %in% 0:1)) {
    explain_dialect(
      "`weights` divide each row's variance here, as in `glm()` and lme4. In ",
      "glmmTMB they multiply its log-likelihood. For that model, repeat the ",
      "rows, or write `y | weights(w)` in `anti_brm()`."
    )
  }
}

# A call with `||` may give no sign that it was written for glmmTMB. So any call
# gets this message, if the two packages would fit different models.
explain_double_bars <- function(spec) {
  correlated <- Filter(function(term) length(term$columns) > 1, spec$groups)
  if (length(correlated) == 0) return(invisible())
  labels <- vapply(correlated, `[[`, "", "label")
  rights <- c(spec$formula[[3]], lapply(formula_others(spec), `[[`, "written"))
  bars <- unlist(lapply(rights, bars_in))
  for (bar in Filter(function(bar) call_name(bar) == "||", bars)) {
    parts <- vapply(expand_bar(bar), function(x) read_bar(x)$label, "")
    if (!any(parts %in% labels)) next
    explain_dialect(
      "As in lme4, ", ticked(deparse1(as_written(bar))), " leaves the effects ",
      "of ", ticked(intersect(parts, labels)[1]), " correlated. For ",
      "glmmTMB's model, with no correlations, write ",
      ticked(deparse1(call("diag", call("|", bar[[2]], bar[[3]])))), "."
    )
  }
}
