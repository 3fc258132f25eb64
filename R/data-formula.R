# Reads a formula, and splits it into fixed terms and group terms.

as_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- try_or(stats::as.formula(formula, caller), formula)
  }
  if (!inherits(formula, "formula")) {
    refuse("formula", "a formula like `y ~ x`", formula)
  }
  if (length(formula) != 3) abort("`formula` needs a response, as in `y ~ x`.")
  check_foreign_syntax(formula)
  formula
}

is_bar <- function(expression) call_name(expression) %in% c("|", "||")

# lme4 writes `us(x | g)` for `(x | g)`, and `diag(x | g)` for no correlations.
is_group_term <- function(expression) {
  is_bar(expression) || call_name(expression) %in% c("us", "diag") &&
    length(expression) == 2 && is_bar(expression[[2]])
}

as_written <- function(bar) if (is_bar(bar)) call("(", bar) else bar

# The variables on a formula's right side. terms() finds them, since a formula
# with thousands of terms is too deep for recursion in R.
right_variables <- function(right) {
  formula <- stats::as.formula(call("~", right))
  variables_of(formula_terms(formula, allowDotAsName = TRUE))
}

formula_terms <- function(formula, ...) {
  tryCatch(stats::terms(formula, ...), error = function(e) {
    abort("`formula` cannot be read: ", conditionMessage(e))
  })
}

bars_in <- function(right) {
  if (!any(c("|", "||") %in% all.names(right))) return(list())
  Filter(is_group_term, right_variables(right))
}

# For the regressions without group terms.
fixed_formula <- function(formula) {
  check_two_parts(formula, mixed = FALSE)
  bars <- bars_in(formula[[3]])
  if (length(bars) > 0) {
    abort(
      "`formula` has the group term ", ticked(deparse1(as_written(bars[[1]]))),
      ". Use `anti_glmer()` for random effects. For a logical or, write ",
      "`I(a | b)`."
    )
  }
  list(fixed = formula)
}

# Returns the `fixed` formula, the group terms as they were written, and the
# same terms as `bars`, with `||` and `a/b` expanded. reformulas::nobars() is
# not used, since it would also remove the logical or in `I(a | b)`.
mixed_formula <- function(formula, needs_bars = TRUE) {
  check_two_parts(formula, mixed = TRUE)
  parts <- split_bars(formula[[3]])
  formula[[3]] <- parts$fixed %||% 1
  stray <- bars_in(formula[[3]])
  if (length(stray) > 0) {
    abort(
      "The group term ", ticked(deparse1(as_written(stray[[1]]))), " in ",
      "`formula` must be added with `+`. For a slope that varies by group, ",
      "write `(x | g)`."
    )
  }
  if (needs_bars && length(parts$bars) == 0) {
    abort(
      "`formula` has no group term, such as `(1 | g)`. Add one, or use ",
      "`anti_glm()`."
    )
  }
  bars <- unlist(lapply(parts$bars, expand_bar))
  list(fixed = formula, written_bars = parts$bars, bars = bars)
}

expand_bar <- function(bar) {
  if (!is_bar(bar)) {
    bars <- c(expand_bar(bar[[2]]))
    if (call_name(bar) == "us") return(bars)
    return(lapply(bars, function(bar) call("diag", bar)))
  }
  check_foreign_bar(bar)
  # With this option, lme4 reads `||` as glmmTMB does.
  as_diag <- identical(getOption("lme4.doublevert.default"), "diag_special")
  if (as_diag && call_name(bar) == "||") {
    return(expand_bar(call("diag", call("|", bar[[2]], bar[[3]]))))
  }
  if (length(all.vars(bar[[3]])) == 0) {
    abort(
      "The group term `(", deparse1(bar), ")` needs a column's name, without ",
      "quotes, after its `|`."
    )
  }
  # Loading reformulas takes longer than a small fit, and `(x | g)` and
  # `(x | g:h)` have nothing to expand.
  plain <- setequal(c(all.names(bar[[3]]), ":"), c(all.vars(bar[[3]]), ":"))
  if (call_name(bar) == "|" && plain) return(bar)
  reformulas::findbars(stats::as.formula(call("~", call("(", bar))))
}

split_bars <- function(expression) {
  parts <- split_terms(expression, is_group_term, c("|", "||"))
  list(fixed = parts$fixed, bars = parts$found)
}

# Splits a formula's right side into the added terms for which `special()` is
# TRUE, returned as `found`, and the rest, returned as `fixed`. A special term
# must call one of the `functions`, so parts without them are not searched.
split_terms <- function(expression, special, functions) {
  if (special(expression)) return(list(found = list(expression)))
  operator <- call_name(expression)
  if (!operator %in% c("(", "+", "-") ||
        !any(functions %in% all.names(expression))) {
    return(list(fixed = expression))
  }
  sides <- lapply(as.list(expression)[-1], split_terms, special, functions)
  last <- length(sides)
  if (operator == "-") sides[[last]] <- list(fixed = expression[[last + 1]])
  fixed <- unlist(lapply(sides, `[[`, "fixed"))
  whole <- length(fixed) == last || operator == "-"
  list(
    fixed = if (whole) as.call(c(expression[[1]], fixed)) else fixed[[1]],
    found = unlist(lapply(sides, `[[`, "found"))
  )
}

# The terms with `.` expanded, and without the variables that `-` took out.
fixed_terms <- function(formula, data) {
  if ("." %in% all.vars(formula)) check_unique_columns(data, ".", "data")
  # R warns of an internal error if `-` names no column. That is refused below.
  terms <- suppressWarnings(formula_terms(formula, data = data))
  variables <- variables_of(terms)
  coding <- attr(terms, "factors")
  in_terms <- if (length(coding) > 0) which(rowSums(coding) > 0)
  used <- sort(unique(c(1, in_terms, attr(terms, "offset"))))
  if (length(used) == length(variables)) return(terms)
  # A misspelt name after `-` would leave its column in the model.
  for (name in as.character(Filter(is.symbol, variables[-used]))) {
    if (!name %in% names(data) && !exists(name, environment(formula))) {
      abort(
        "`data` has no column ", ticked(name), ". ",
        if (is.list(data)) missing_column_hint(name, data)
      )
    }
  }
  keep_variables(stats::terms(formula, data = data, simplify = TRUE), used)
}

# The formula of `terms`, with the smooths and group terms of `split` added back
# as they were written.
whole_formula <- function(terms, split) {
  formula <- stats::formula(terms)
  for (term in c(split$written_smooths, split$written_bars)) {
    formula[[3]] <- call("+", formula[[3]], as_written(term))
  }
  formula
}
