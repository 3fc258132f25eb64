# Starting states and the names of their variables.

# Turns one state, or a matrix of states, into a matrix with a row for each.
as_states <- function(init, name = "init", wanted = "finite numbers",
                      valid = is.finite) {
  if (is.data.frame(init)) init <- as.matrix(init)
  if (length(dim(init)) > 2) refuse(name, "a vector or a matrix", init)
  values <- check_numbers(init, name, wanted, valid)
  if (is.matrix(init)) {
    return(matrix(values, nrow(init), dimnames = list(NULL, colnames(init))))
  }
  matrix(values, 1, dimnames = list(NULL, names(init)))
}

variable_names <- function(states, name = "init") {
  given <- colnames(states)
  if (is.null(given)) return(indexed("x", ncol(states), always = FALSE))
  check_variable_names(given, paste0("The names in `", name, "`"))
}

align_states <- function(states, variables, name = "init") {
  if (ncol(states) != length(variables)) {
    abort(
      "`", name, "` must have ", counted(length(variables), "value"),
      " for a state (", listing(variables), "), not ", ncol(states), ".",
      if (name == "init") " To start chains apart, give a row for each."
    )
  }
  states[, match_names(colnames(states), variables, name), drop = FALSE]
}

# The states as columns, which the engine recycles over the chains.
chain_starts <- function(init, variables, settings, hint = NULL) {
  states <- align_states(as_states(init), variables)
  allowed <- unique(c(1, settings$k, settings$k * settings$groups))
  if (!nrow(states) %in% allowed) {
    abort(
      "`init` must have one row for each chain (",
      paste(allowed, collapse = " or "), " rows), not ", nrow(states), ".",
      hint
    )
  }
  t(unname(states))
}
