# Reads a formula, and refuses syntax that the regressions do not support.

as_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- tryCatch(
      stats::as.formula(formula, caller),
      error = function(e) formula
    )
  }
  if (!inherits(formula, "formula")) {
    refuse("formula", "a formula like `y ~ x`", formula)
  }
  if (length(formula) != 3) abort("`formula` needs a response, as in `y ~ x`.")
  if ("|" %in% top_level_operators(formula[[3]])) {
    abort(
      "`formula` has a term with `|`, but random effects are not supported. ",
      "For a logical or, write `I(a | b)`."
    )
  }
  formula
}

# A formula can have thousands of terms, too many to recurse over.
top_level_operators <- function(expression) {
  if (!"|" %in% all.names(expression)) return(NULL)
  formula <- stats::as.formula(call("~", expression))
  variables <- attr(stats::terms(formula, allowDotAsName = TRUE), "variables")
  vapply(as.list(variables)[-1], call_name, "")
}

call_name <- function(expression) {
  if (!is.call(expression)) return("")
  head <- expression[[1]]
  if (is.symbol(head)) return(as.character(head))
  if (call_name(head) == "::") as.character(head[[3]]) else ""
}
