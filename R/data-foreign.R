# Formula syntax of other packages. Without these checks it would give a cryptic
# error, or be fitted as an ordinary predictor.

foreign_syntax <- list(
  list(
    functions = c("te", "ti", "lo", "gp", "pspline"),
    packages = c("mgcv", "gam", "brms", "survival"), what = "a smooth term",
    advice = "Write mgcv's `s(x)`, or `t2(x, z)` for a tensor product."
  ),
  list(
    functions = "s", packages = "gam", what = "a smooth of the package gam",
    advice = "Write `mgcv::s(x)`.", only_if_found = TRUE
  ),
  list(
    functions = c("Error", "cluster", "frailty", "strata"),
    packages = "survival", what = "a stratum or cluster",
    advice = "Write `factor(g)`, or `(1 | g)` in `anti_glmer()`."
  ),
  list(
    functions = c("mo", "me", "mi", "cs"), packages = "brms",
    what = "a special term of brms",
    advice = "Write the predictor itself, or `ordered(x)` for ordered levels."
  ),
  list(
    functions = c("mvbind", "mvbf"), packages = "brms",
    what = "a set of responses", advice = "Fit one response at a time."
  )
)

# What brms writes after a `|` on the left side, and what to write here.
response_additions <- c(
  trials = "Write `cbind(successes, failures)` as the response.",
  weights = "Use the argument `weights`.",
  rate = "Add `offset(log(exposure))` to the right side.",
  se = "For precisions known up to a factor, use the argument `weights`.",
  cens = "Censored responses are not supported.",
  trunc = "Truncated responses are not supported."
)

# Tells the user that a word in the call means something else in another
# package.
explain_dialect <- function(...) inform(..., class = "antithetic_dialect")

refuse_syntax <- function(expression, what, advice) {
  abort(
    "`formula` has ", ticked(deparse1(expression)), ", ", what, ", which is ",
    "not supported. ", advice
  )
}

check_foreign_syntax <- function(formula) {
  names <- all.names(formula)
  if (is_bar(formula[[2]])) {
    found <- calls_to(formula[[2]][[3]], names(response_additions))
    if (length(found) > 0) {
      refuse_syntax(
        found[[1]], "an addition to the response in brms's syntax",
        response_additions[[call_name(found[[1]])]]
      )
    }
  }
  if (call_name(formula[[2]]) == "~") {
    abort("`formula` has more than one `~`. Write it as `y ~ x + z`.")
  }
  if (any(c("|", "||") %in% names)) check_structured_bars(formula)
  for (kind in foreign_syntax) {
    if (!any(kind$functions %in% names)) next
    for (variable in c(formula[[2]], right_variables(formula[[3]]))) {
      if (is_foreign(variable, kind, environment(formula))) {
        refuse_syntax(variable, kind$what, kind$advice)
      }
    }
  }
}

# A user's own function of the same name is left alone. So is survival's
# strata(), which gives an ordinary factor.
is_foreign <- function(variable, kind, env) {
  name <- call_name(variable)
  if (!name %in% kind$functions) return(FALSE)
  package <- if (is.call(variable[[1]])) {
    as.character(variable[[1]][[2]])
  } else {
    found <- get0(name, env %||% globalenv(), "function")
    if (is.null(found)) return(is.null(kind$only_if_found))
    environmentName(environment(found))
  }
  package %in% kind$packages && name != "strata"
}

# glmmTMB and lme4 wrap a group term in the name of a covariance structure.
check_structured_bars <- function(formula) {
  structures <- c(
    "us", "diag", "homdiag", "cs", "homcs", "ar1", "hetar1", "ou", "toep", "rr"
  )
  for (variable in right_variables(formula[[3]])) {
    structured <- call_name(variable) %in% structures &&
      length(variable) > 1 && is_bar(variable[[2]])
    if (structured && !is_group_term(variable)) {
      refuse_syntax(
        variable, "a covariance structure of lme4 or glmmTMB",
        paste(
          "`anti_glmer()` fits `(x | g)`, with any correlations, and",
          "`(x || g)` or `diag(x | g)`, with none."
        )
      )
    }
  }
}

# pscl and betareg write `y ~ x | z` for two formulas, but lme4 reads it as a
# group term without its brackets. If the model is `mixed` and such a group term
# is possible, lme4's reading is used, with a message. Otherwise it is an error.
check_two_parts <- function(formula, mixed) {
  right <- formula[[length(formula)]]
  if (call_name(right) != "|") return(invisible())
  second <- paste("=", deparse1(call("~", right[[3]])))
  advice <- paste0(
    "For the second part of a formula of pscl, write `ziformula ", second,
    "`, and for that of betareg `dispformula ", second, "`. A hurdle's ",
    "`ziformula` is for the chance of a zero, so its signs are opposite to ",
    "pscl's."
  )
  bracketed <- ticked(deparse1(as_written(right)))
  could_group <- length(all.vars(right[[3]])) > 0 &&
    !call_name(right[[3]]) %in% c("+", "-", "*") &&
    !"." %in% all.vars(right) && length(bars_in(right[[2]])) == 0
  if (mixed && could_group) {
    return(explain_dialect(
      "Reading the `|` in `formula` as the group term ", bracketed, ". ", advice
    ))
  }
  abort(
    "`formula` has two parts, on each side of a `|`. ", advice,
    if (could_group) {
      paste0(" For the group term ", bracketed, ", use `anti_glmer()`.")
    },
    " For a logical or, write `I(a | b)`."
  )
}

check_foreign_bar <- function(bar) {
  if (is_bar(bar[[2]])) {
    refuse_syntax(
      call("(", bar), "a group term with two bars", "Write it as `(x | g)`."
    )
  }
  if (call_name(bar[[3]]) %in% c("gr", "mm")) {
    refuse_syntax(
      bar[[3]], "a grouping function of brms", "Write the column's name alone."
    )
  }
}

# Its two columns would pass for successes and failures.
check_not_survival <- function(frame) {
  if (inherits(frame[[1]], "Surv")) {
    abort(
      "The response ", ticked(names(frame)[1]), " holds survival times, which ",
      "are not supported. For a constant hazard, fit the events with ",
      "`poisson()` and `offset(log(time))`."
    )
  }
}
