# Small tools for the expressions in a formula, and for its terms object.

# The name of the function that is called, without its package. Otherwise "".
call_name <- function(expression) {
  if (!is.call(expression)) return("")
  head <- expression[[1]]
  if (is.symbol(head)) return(as.character(head))
  if (call_name(head) == "::") as.character(head[[3]]) else ""
}

# Applies `f` to the arguments of a call that are calls themselves.
map_arguments <- function(expression, f) {
  if (!is.call(expression) || call_name(expression) == "function") {
    return(expression)
  }
  for (i in seq_along(expression)[-1]) {
    if (is.call(expression[[i]])) expression[[i]] <- f(expression[[i]])
  }
  expression
}

# As all.vars(), but without the names after `$` and `@`.
free_variables <- function(expression) {
  if (!any(c("$", "@") %in% all.names(expression))) return(all.vars(expression))
  strip <- function(x) {
    if (call_name(x) %in% c("$", "@")) return(strip(x[[2]]))
    map_arguments(x, strip)
  }
  all.vars(strip(expression))
}

# The calls to any of `functions`, at any depth.
calls_to <- function(expression, functions) {
  if (!any(functions %in% all.names(expression))) return(list())
  inner <- lapply(Filter(is.call, as.list(expression)[-1]), calls_to, functions)
  c(if (call_name(expression) %in% functions) expression, unlist(inner))
}

variables_of <- function(terms) as.list(attr(terms, "variables"))[-1]

# The name that model.frame() gives to a variable's column.
column_label <- function(variable) {
  if (is.symbol(variable)) return(as.character(variable))
  paste(deparse(variable, 500, backtick = TRUE), collapse = " ")
}

variable_labels <- function(terms) vapply(variables_of(terms), column_label, "")

# Makes model.frame() evaluate more `variables`, which no term uses.
add_variables <- function(terms, variables) {
  if (length(variables) == 0) return(terms)
  all <- c(variables_of(terms), variables)
  all <- all[!duplicated(vapply(all, column_label, ""))]
  attr(terms, "variables") <- as.call(c(quote(list), all))
  terms
}

# Keeps the variables at the increasing positions `kept`, which must include
# every variable that a term or an offset uses.
keep_variables <- function(terms, kept) {
  if (length(kept) == length(variables_of(terms))) return(terms)
  lists <- intersect(c("variables", "predvars"), names(attributes(terms)))
  for (name in lists) {
    attr(terms, name) <- attr(terms, name)[c(1, kept + 1)]
  }
  coding <- attr(terms, "factors")
  if (length(coding) > 0) {
    attr(terms, "factors") <- coding[kept[kept <= nrow(coding)], , drop = FALSE]
  }
  offsets <- attr(terms, "offset")
  if (!is.null(offsets)) attr(terms, "offset") <- match(offsets, kept)
  terms
}

# Returns a function with the arguments of `f`, which calls action(frame,
# arguments, caller). `arguments` has the names of the arguments that were
# given, as code to evaluate in the call's `frame`.
like <- function(f, action) {
  parameters <- formals(args(f))
  code <- lapply(names(parameters), as.name)
  names(code) <- sub("^[.]{3}$", "", names(parameters))
  forward <- function(frame, caller) {
    force(caller)
    is_given <- vapply(code, function(name) {
      name == "..." || !eval(as.call(list(missing, name)), frame)
    }, NA)
    action(frame, code[is_given], caller)
  }
  body <- bquote(.(forward)(.(environment)(), .(parent.frame)()))
  as.function(c(parameters, body), baseenv())
}
