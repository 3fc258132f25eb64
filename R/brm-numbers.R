# The numbers in the priors of a brms program. They are matched against
# patterns, and never evaluated.

# For each of the `stanvars`, by name, its `value` and whether Stan declares it
# as a `whole` number.
stanvar_values <- function(stanvars, blocks) {
  declared <- declarations(as.character(blocks$data))
  lapply(stats::setNames(as.list(stanvars), names(stanvars)), function(x) {
    type <- declared[declared[, "name"] == x$name, "type"]
    if (x$block != "data" || !is.numeric(x$sdata) || length(type) != 1) {
      needs_compiler("`stanvars` that are more than numbers")
    }
    list(value = as.double(x$sdata), whole = type == "int")
  })
}

# NA for anything but a plain number.
stan_numbers <- function(text) {
  text <- trimws(text)
  as.double(replace(text, !is_plain_number(text), NA))
}

# The value of a product or quotient of numbers and `known` data, or else NA.
stan_product <- function(text, known) {
  factors <- lapply(strsplit(text, "[*/]")[[1]], stan_factor, known)
  operators <- regmatches(text, gregexpr("[*/]", text))[[1]]
  if (length(factors) != length(operators) + 1) return(NA)
  left <- factors[[1]]
  for (i in seq_along(operators)) {
    right <- factors[[i + 1]]
    left$whole <- left$whole && right$whole
    # Stan rounds the quotient of two whole numbers, and multiplies vectors as
    # matrices.
    if (left$whole && operators[i] == "/" || length(right$value) > 1) return(NA)
    operation <- if (operators[i] == "*") `*` else `/`
    left$value <- operation(left$value, right$value)
  }
  left$value
}

stan_factor <- function(text, known) {
  text <- trimws(text)
  named <- matched(text, "(\\w+)(?:\\[([1-9][0-9]*)\\])?", c("name", "index"))
  factor <- if (nrow(named) == 1) known[[named[, "name"]]]
  if (is.null(factor)) {
    return(list(value = stan_numbers(text), whole = !grepl("[.eE]", text)))
  }
  index <- as.integer(named[, "index"])
  if (!is.na(index)) factor$value <- factor$value[index]
  factor
}
