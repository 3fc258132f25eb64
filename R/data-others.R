# The formulas of parameters other than the mean: `ziformula` and `dispformula`.

# `formula` is the argument `name`, and `input` is from regression_input().
# Returns "none" for `~0`, "constant" for `~1`, and otherwise the formula split
# as by mixed_formula(). As in glmmTMB, `.` stands for the mean's terms.
other_formula <- function(formula, name, input, mixed) {
  if (!inherits(formula, "formula") || length(formula) != 2) {
    refuse(name, "a formula with no left side, like `~ x`", formula)
  }
  right <- formula[[2]]
  if (deparse1(input$formula[[2]]) %in% all.vars(right)) {
    abort("`", name, "` cannot have the response as a predictor.")
  }
  whole <- input$formula
  if ("." %in% all.vars(right)) {
    terms <- fixed_terms(input$fixed, input$data)
    same <- stats::reformulate(
      c("1", attr(terms, "term.labels")), "y", attr(terms, "intercept") == 1
    )
    same <- whole_formula(same, input)
    right <- stats::update(same, formula)[[3]]
  }
  whole[[3]] <- as_written(right)
  terms <- in_argument(name, formula_terms(whole))
  if (length(c(attr(terms, "term.labels"), attr(terms, "offset"))) == 0) {
    return(if (attr(terms, "intercept") == 1) "constant" else "none")
  }
  in_argument(name, {
    check_foreign_syntax(whole)
    parts <- split_smooths(whole)
    rest <- parts$formula
    split <- if (mixed) mixed_formula(rest, FALSE) else fixed_formula(rest)
    c(split, parts["written_smooths"])
  })
}

# The errors of the code that reads formulas name the argument `formula`.
in_argument <- function(name, code) {
  tryCatch(code, antithetic_error = function(e) {
    abort(gsub("`formula`", ticked(name), conditionMessage(e), fixed = TRUE))
  })
}

# Before the data are read: the fixed `terms` and the `groups` of one of them.
read_other <- function(split, parameter, data) {
  terms <- stats::delete.response(fixed_terms(split$fixed, data))
  environment(terms) <- baseenv()
  groups <- lapply(split$bars, function(bar) {
    c(read_bar(bar), predictor = parameter)
  })
  written <- whole_formula(split$fixed, split)[[3]]
  list(terms = terms, groups = groups, written = written)
}

# The sum of the `offset()` terms of such a formula, in the rows of a frame.
other_offset <- function(terms, frame) {
  labels <- variable_labels(terms)[attr(terms, "offset")]
  as.vector(Reduce(`+`, unclass(frame)[labels], double(nrow(frame))))
}

# The terms objects of the other parameters' formulas and of the smooths.
other_terms <- function(spec) {
  parts <- unname(c(spec$others, spec[["splines"]]))
  Filter(Negate(is.null), lapply(parts, `[[`, "terms"))
}
