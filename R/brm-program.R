# Reads the Stan program that brms has written. The program says which prior
# each parameter ends up with, so brms's rules for that need no copy here. It is
# only ever matched against patterns, and never evaluated.

# Stops reading the model, so that it is compiled instead. The dots name what
# our kernels lack.
needs_compiler <- function(...) {
  abort(..., class = "antithetic_needs_compiler")
}

# Each block's statements, without comments or line breaks.
stan_blocks <- function(code) {
  lines <- sub("//.*", "", strsplit(as.character(code), "\n")[[1]])
  opens <- grepl("^[a-z ]+ [{]$", lines) & !startsWith(lines, " ")
  names <- c("", sub(" [{]", "", lines[opens]))[cumsum(opens) + 1]
  lapply(split(lines[!opens], names[!opens]), function(lines) {
    text <- gsub("\\s+", " ", paste(lines, collapse = " "))
    statements <- trimws(strsplit(text, "[;{}]")[[1]])
    statements[nzchar(statements)]
  })
}

# The groups of `pattern` in each of the `statements` that match it as a whole,
# as a matrix.
matched <- function(statements, pattern, names) {
  found <- regexec(paste0("^", pattern, "$"), statements, perl = TRUE)
  found <- as.character(unlist(regmatches(statements, found)))
  matrix(
    found, ncol = length(names) + 1, byrow = TRUE,
    dimnames = list(NULL, c("statement", names))
  )
}

# The `type`, `bounds`, `name` and any `value` of each variable of a block.
declarations <- function(statements) {
  matched(statements, paste0(
    "(?:array\\[\\w+\\] )?(real|int|[a-z_]*vector|[a-z_]*matrix|ordered|",
    "simplex|cholesky_factor_\\w+)(<[^>]*>)?(?:\\[[^=]*?\\])? (\\w+)",
    "(?:\\[\\w+\\])?(?: = (.*))?"
  ), c("type", "bounds", "name", "value"))
}

# The `parameters`, the names of all `variables` in the order that Stan gives
# them, the values of those that are `fixed`, the names of what it has
# `prepared` from the data, the statements of the `priors` and of the
# `generated` quantities, and the `known` values of any `stanvars`.
read_program <- function(code, n_responses = 1, stanvars = NULL) {
  blocks <- stan_blocks(code)
  known <- stanvar_values(stanvars, blocks)
  block <- function(name) as.character(blocks[[name]])
  transformed <- block("transformed parameters")
  generated <- block("generated quantities")
  parameters <- declarations(block("parameters"))
  derived <- declarations(transformed)
  priors <- grep("^lprior [+]= ", transformed, value = TRUE)
  effects <- grep("^(r_[0-9]|s_)\\w* = ", transformed, value = TRUE)
  targets <- grep("target|~", block("model"), value = TRUE)
  usual <- "^target [+]= (lprior|std_normal_lpdf[(][a-z_(]*zs?_\\w+[][0-9)]*)$"
  unread <- c(
    setdiff(block("parameters"), parameters[, "statement"]),
    setdiff(transformed, c(derived[, "statement"], priors, effects)),
    # Each response has one statement for its likelihood.
    grep(usual, targets, value = TRUE, invert = TRUE)[-seq_len(n_responses)]
  )
  if (length(unread) > 0) {
    needs_compiler("the statement ", ticked(strtrim(unread[1], 40)))
  }
  values <- stats::setNames(stan_numbers(derived[, "value"]), derived[, "name"])
  list(
    prepared = declarations(block("transformed data"))[, "name"],
    parameters = parameters, priors = priors, generated = generated,
    known = known,
    fixed = values[!is.na(values) & names(values) != "lprior"],
    variables = unname(c(
      parameters[, "name"], derived[, "name"], declarations(generated)[, "name"]
    ))
  )
}
